"""Times Sionna's list decoder for 5G and ours in the same ``sim_ber``, on one thread of the CPU."""

import time
from typing import Any

import torch
from sionna.phy.fec import polar
from sionna.phy.mapping import BinarySource
from sionna.phy.utils import ebnodb2no, sim_ber

import convpolar.sionna

K, N, FRAMES = 512, 1024, 1000


def simulate(encoder: Any, decoder: Any, batches: int) -> tuple[float, float, float]:
    """The block error rate at 2 dB, and the codewords per second of the decoder and of the whole simulation."""
    source, decoding = BinarySource(), 0.0

    def link(batch_size: int, ebno_db: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
        nonlocal decoding
        bits, variance = source([batch_size, K]), ebnodb2no(ebno_db, 1, K / N) / 2
        logits = 2 * (2 * encoder(bits) - 1 + variance.sqrt() * torch.randn(batch_size, N)) / variance
        start = time.perf_counter()
        decoded = decoder(logits)
        decoding += time.perf_counter() - start
        return bits, decoded

    decoder(torch.randn(8, N))
    start = time.perf_counter()
    _, bler = sim_ber(link, torch.tensor([2.0]), FRAMES, batches, early_stop=False, verbose=False)
    return float(bler[0]), batches * FRAMES / decoding, batches * FRAMES / (time.perf_counter() - start)


if __name__ == "__main__":
    torch.set_num_threads(1)
    theirs, ours = polar.Polar5GEncoder(K, N), convpolar.sionna.Polar5GEncoder(K, N)
    for name, encoder, decoder, batches in [
        ("Sionna", theirs, polar.Polar5GDecoder(theirs, "SCL", 8), 3),
        ("convpolar", ours, convpolar.sionna.Polar5GDecoder(ours, "SCL", 8, lanes="i8", threads=1), 100),
    ]:
        bler, alone, whole = simulate(encoder, decoder, batches)
        print(f"{name}: BLER {bler:.1e}; {alone:,.0f} codewords/s in the decoder, {whole:,.0f} in sim_ber")
