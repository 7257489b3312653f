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


def slow_pdf(label="", *, quick_pages=0):
    """A small PDF whose last page takes hours to draw. Each label gives a different file."""
    document = pikepdf.new()
    for _ in range(quick_pages):
        document.add_blank_page()
    # The page is painted over and over with a shading whose colour is computed for each pixel.
    colour = document.make_stream(
        b"{ " + b"dup sin pop " * 20 + b"dup }", FunctionType=4, Domain=[0, 1, 0, 1], Range=[0, 1, 0, 1, 0, 1]
    )
    shading = pikepdf.Dictionary(
        ShadingType=1, ColorSpace=pikepdf.Name.DeviceRGB, Matrix=[612, 0, 0, 792, 0, 0], Function=colour
    )
    page = document.add_blank_page()
    page.Resources = pikepdf.Dictionary(Shading=pikepdf.Dictionary(S=shading))
    page.Contents = document.make_stream(b"/S sh\n" * 200_000)
    document.docinfo["/Title"] = label
    document.save(out := io.BytesIO(), static_id=True)
    return out.getvalue()
