function code = design(N, K, varargin)
%DESIGN Choose a convolutional polar code for a channel.
%   CODE = convpolar.design(N, K) is the CP(2,2) code with K message bits in N
%   transmitted ones, designed for Gaussian noise where its frame error rate is
%   about 1e-2 to 1e-3. The same arguments always give the same code.
%
%   CODE = convpolar.design(N, K, NAME, VALUE, ...) takes these options:
%
%     'Depth'        Layers of gates in a step, 1 to 4. Default 2. 1 is a plain polar code.
%     'Breadth'      Wires of a gate, 2 to 4. Default 2, or that of 'Kernel'.
%     'CRC'          A length such as 16, a name such as 'crc24c', or a polynomial
%                    such as '0x11021'. It comes on top of K.
%     'Point'        The Eb/N0 in dB, or the probability, to design for. The Eb/N0 is
%                    that of 'Modulation'.
%     'Channel'      'awgn' (default), 'rayleigh', 'bsc' or 'bec'.
%     'Modulation'   'bpsk' (default), 'qpsk', '16qam', '64qam' or '256qam'. The design
%                    allows for the unequal bits of a symbol.
%     'Interleave'   Whether the link shuffles the bits at random before they fill
%                    symbols. Default false.
%     'ForList'      The list size to design for. Default 1.
%     'Method'       'monte-carlo' (default), 'reed-muller' or 'undetected'.
%     'Convolution'  Octal digits such as '133', which make it a PAC code. The highest
%                    bit is for the present input; tools that put it last write '155'.
%     'Systematic'   Whether the codeword shows the message. Default false.
%     'Boundary'     'open' (default) or 'periodic'.
%     'Kernel'       The rows of the gate, such as '111,101,011'.
%     'Seed'         The seed of the Monte Carlo sample. Default 0.
%     'Frames'       The size of that sample.
%     'Threads'      The most threads to use. Default 0, which is all cores.
%
%   Example:
%     code = convpolar.design(256, 128, 'CRC', 11, 'Point', 2.5);
%
%   See also convpolar.encode, convpolar.Decoder, convpolar.nr, convpolar.saveCode.

narginchk(2, Inf);
own = struct('Point', [], 'Channel', 'awgn', 'ForList', 1, 'Method', 'monte-carlo', ...
    'Modulation', 'bpsk', 'Interleave', false, 'Seed', 0, 'Frames', [], 'Threads', 0);
options = convpolar.internal.codeOptions(own, varargin);
code = convpolar.Code(convpolar.internal.gateway('design', N, K, options));
convpolar.internal.warnAbout(code);
end
