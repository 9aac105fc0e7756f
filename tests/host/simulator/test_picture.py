from eewbox_host.simulator.picture import image


def test_a_frame_is_in_the_displays_page_order():
    frame = bytearray(1024)
    frame[2 * 128 + 5] = 0b1000  # page 2, column 5, row 3
    picture = image(frame, 3).convert("L").point(lambda value: 255 * (value > 64))
    assert picture.size == (384, 192)
    assert picture.getbbox() == (15, 57, 18, 60)


def test_a_dimmed_pixel_is_between_lit_and_dark():
    frame = b"\x01" + bytes(1023)
    bright, dim = (image(frame, 1, dim).convert("L") for dim in (False, True))
    assert bright.getpixel((0, 0)) > dim.getpixel((0, 0)) > dim.getpixel((0, 1))
