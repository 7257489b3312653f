import io

import pillow_heif
from PIL import Image


def photo(format="JPEG"):
    image, out = Image.new("RGB", (64, 48), "teal"), io.BytesIO()
    if format == "HEIF":
        pillow_heif.from_pillow(image).save(out)
    else:
        image.save(out, format)
    return out.getvalue()
