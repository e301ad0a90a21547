"""16-QAM over AWGN in Sionna's own sim_ber: Sionna's polar code beside CP(2,2)."""

import torch
from sionna.phy.channel import AWGN
from sionna.phy.fec.polar import PolarEncoder, PolarSCDecoder
from sionna.phy.fec.polar.utils import generate_5g_ranking
from sionna.phy.mapping import BinarySource, Demapper, Mapper
from sionna.phy.utils import ebnodb2no, sim_ber

import convpolar
import convpolar.sionna

K, N, BITS_PER_SYMBOL = 256, 512, 4


def block_error_rates(encoder: torch.nn.Module, decoder: torch.nn.Module) -> torch.Tensor:
    source, channel = BinarySource(), AWGN()
    mapper, demapper = Mapper("qam", BITS_PER_SYMBOL), Demapper("app", "qam", BITS_PER_SYMBOL)
    # Sionna's code takes all bits to be equally reliable, so a random interleaver spreads the strong and weak bits of a
    # symbol over the codeword.
    order = torch.randperm(N, generator=torch.Generator().manual_seed(1))

    def link(batch_size: int, ebno_db: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
        noise = ebnodb2no(ebno_db, BITS_PER_SYMBOL, K / N)
        bits = source([batch_size, K])
        logits = demapper(channel(mapper(encoder(bits)[:, order]), noise), noise)
        return bits, decoder(logits[:, order.argsort()])

    return sim_ber(link, torch.tensor([4.0, 5.0, 5.5]), batch_size=2000, max_mc_iter=3)[1]


frozen, _ = generate_5g_ranking(K, N)
plain = block_error_rates(PolarEncoder(frozen, N), PolarSCDecoder(frozen, N))

code = convpolar.Code.design(convpolar.Circuit(2, 2, N), K, modulation="16qam", interleave=True, point=5.5)
convolutional = block_error_rates(convpolar.sionna.PolarEncoder(code), convpolar.sionna.PolarDecoder(code))
print(f"BLER of the polar code: {plain}\nBLER of CP(2,2):        {convolutional}")
