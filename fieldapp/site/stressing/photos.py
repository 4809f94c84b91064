"""A camera's photo, made small and upright before it is kept."""

from io import BytesIO
from typing import IO

from fieldapp.site.errors import InputError
from fieldapp.site.site import Site

LONGEST_SIDE_PX = 1600
MOST_PIXELS = 64_000_000  # to decode at once; a JPEG is decoded at a fraction of its size


def keep_photo(site: Site, file: IO[bytes]) -> str:
    """Returns the attachment's SHA-256. Only the pixels are kept: no position or other metadata."""
    from PIL import Image, ImageOps

    jpeg, box = BytesIO(), (LONGEST_SIDE_PX, LONGEST_SIDE_PX)
    try:
        with Image.open(file, formats=("JPEG", "PNG", "WEBP")) as image:
            image.draft("RGB", box)
            if image.width * image.height > MOST_PIXELS:
                raise Image.DecompressionBombError
            upright = ImageOps.exif_transpose(image).convert("RGB")
    except Image.DecompressionBombError as error:
        raise InputError.at("photo", "that picture has too many pixels; choose a smaller one") from error
    except (OSError, ValueError, SyntaxError) as error:
        why = "that file is no photo, or is damaged; choose a JPEG, PNG or WebP"
        raise InputError.at("photo", why) from error
    upright.thumbnail(box)
    upright.info.clear()
    upright.save(jpeg, "JPEG", quality=85)
    return site.store.attachments.add(jpeg.getvalue(), "image/jpeg")
