"""What a design for QAM gains over the best design for BPSK. It prints frame error rates, as a table in Markdown."""

import convpolar

# Each is a modulation and its Eb/N0 in dB.
LINKS = (("16qam", 5), ("64qam", 8), ("256qam", 11.25))
BPSK_POINTS = (1, 1.5, 2, 2.5, 3, 3.5, 4)


def compare(for_bpsk: list[convpolar.Code], modulation: str, interleave: bool, point: float) -> tuple[float, float]:
    """The least rate of the codes `for_bpsk` on this link, and the rate of a design for it."""

    def rate(code: convpolar.Code) -> float:
        decoder = convpolar.Decoder(code, precision="i8")
        report = convpolar.simulate(decoder, point, modulation=modulation, interleave=interleave, frame_errors=200)
        return report.points[0].fer

    own = convpolar.Code.design(for_bpsk[0].n, for_bpsk[0].k, modulation=modulation, interleave=interleave, point=point)
    return min(map(rate, for_bpsk)), rate(own)


def main() -> None:
    for_bpsk = [convpolar.Code.design(1024, 512, point=point) for point in BPSK_POINTS]
    print(
        "| Modulation | Eb/N0 | In order: for BPSK | Its own | Interleaved: for BPSK | Its own |\n" + "|---" * 6 + "|"
    )
    for modulation, point in LINKS:
        rates = [*compare(for_bpsk, modulation, False, point), *compare(for_bpsk, modulation, True, point)]
        print(f"| {modulation} | {point} dB |", " | ".join(f"{rate:.1e}" for rate in rates), "|", flush=True)


if __name__ == "__main__":
    main()
