from cases.writing import forecast, row, same, split, warning
from eewbox import telegram
from eewbox.framing import MAX_BYTES, Damaged, Framer

ONE = forecast(0, row("5-", 20), row("04", 25, area="220"))
TWO = forecast(1, row("6+", 20), number=2)


def code(whole):
    return whole[: whole.index(b"9999=")]


def frame(*pieces, **options):
    """Each telegram's code as if it had come in one part, or the field that is damaged."""
    framer = Framer(**options)
    found = [each for piece in pieces for each in framer.feed(piece)] + framer.end()
    return [each.args[0] if isinstance(each, Damaged) else each[:22] + b"C11" + each[25:] for each in found]


def case_pieces_of_any_size():
    stream = ONE + TWO
    for size in (1, 2, 7, 26, 100, 1000):
        pieces = [stream[at : at + size] for at in range(0, len(stream), size)]
        same(frame(*pieces), [code(ONE), code(TWO)])


def case_headings_and_control_bytes():
    heading = (
        b"\x01\r\nTKCC 00001  ADTK 01030000\r\n\r\n\xc5\xb3\xb7\xd4\xbd\xc43 \xb7\xbc\xd6\xb3\r\n\x02\r\n\x02"
    )
    same(frame(heading + ONE + b"\x03" + heading + TWO + b"\x03"), [code(ONE), code(TWO)])


def case_any_white_space_separates():
    same(frame(ONE.replace(b" ", b"\r\n  ")), [code(ONE)])
    same(frame(ONE.replace(b" ", b"\t")), [code(ONE)])


def case_it_is_whole_at_the_equals_sign():
    framer = Framer()
    same(framer.feed(ONE[:-2]), [])
    same(framer.feed(b"="), [code(ONE)])


def case_text_may_follow_the_code():
    test = b"38 03 20 300101120000 C11 "
    same(frame(test + "9999\nテスト電文です=\n".encode() + ONE), [test, code(ONE)])


def case_9999_inside_a_token_is_no_end():
    odd = ONE.replace(b"JN///", b"JN/// 99990 09999")
    same(frame(odd), [odd[: -len(b"9999=\n")]])


def case_a_cut_costs_only_its_own_telegram():
    for length in range(27, len(ONE) - 3, 5):
        same(frame(ONE[:length] + TWO), ["end", code(TWO)])


def case_a_lost_beginning_is_damage():
    same(frame(ONE[10:] + TWO), ["basic group", code(TWO)])


def case_noise_is_skipped():
    noise = bytes(range(256)) * 4
    same(frame(noise, ONE, noise, TWO), [code(ONE), code(TWO)])


def case_an_endless_telegram_is_dropped():
    pieces = [ONE[:60]] + [b"123 " * 64] * (MAX_BYTES // 100) + [TWO]
    same(frame(*pieces), ["length", code(TWO)])


def case_the_prose_form_is_no_damage():
    same(frame("37 03 00 300101120000 C11 \n緊急地震速報\n".encode() + ONE), [code(ONE)])


def case_parts_are_joined():
    parts = split(ONE, 40)
    same(len(parts) > 2, True)
    same(frame(*parts), [code(ONE)])


def case_other_telegrams_pass_between_parts():
    first, second = split(ONE, 110)
    same(frame(first, TWO, second), [code(TWO), code(ONE)])


def case_a_report_of_the_same_second_is_no_continuation():
    first, second = split(ONE, 110)
    other = forecast(0, row("04", 9), event=2)
    same(frame(first, other, second), [code(other), code(ONE)])


def case_a_repeated_part_is_taken_once():
    first, second = split(ONE, 110)
    same(frame(first, first, second), [code(ONE)])


def case_a_missing_part_is_damage():
    parts = split(ONE, 40)
    same(frame(parts[0], parts[-1], TWO), ["parts", code(TWO)])
    same(frame(parts[0], TWO), [code(TWO), "parts"])


def case_a_warning_for_188_areas_fits():
    areas = [str(number) for number in range(100, 288)]
    whole = warning(0, " ".join(areas), *[row("6+", 30, "10", area) for area in areas])
    whole = whole.replace(b"CBI 000", b"CBI " + " ".join(areas).encode())
    (found,) = frame(*split(whole, 3700))
    same(telegram.decode(found).row("287").intensity, 8)


def case_station_rows_beyond_the_limit_are_let_go():
    pieces = [code(ONE) + b"EII "] + [b"0123500 S0404 120030 00 " * 10] * 60 + [b"9999=\n"]
    (found,) = frame(*pieces, thin=lambda held: telegram.thin(held, ()))
    same(telegram.decode(found).row("220").intensity, 4)
