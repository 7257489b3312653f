import io

import pikepdf


def text_pdf(*pages, password=""):
    """A page for each text."""
    document = pikepdf.new()
    font = pikepdf.Dictionary(Type="/Font", Subtype=pikepdf.Name.Type1, BaseFont=pikepdf.Name.Helvetica)
    font.Type, font.Encoding = pikepdf.Name.Font, pikepdf.Name.WinAnsiEncoding
    for text in pages:
        page = document.add_blank_page()
        page.Resources = pikepdf.Dictionary(Font=pikepdf.Dictionary(F=font))
        page.Contents = document.make_stream(f"BT /F 10 Tf 40 700 Td <{text.encode('cp1252').hex()}> Tj ET".encode())
    encryption = pikepdf.Encryption(user=password, owner=password) if password else None
    document.save(out := io.BytesIO(), encryption=encryption, static_id=True)
    return out.getvalue()
