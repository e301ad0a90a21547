function symbols = modulate(bits, modulation)
%MODULATE Map bits to the symbols of 3GPP TS 38.211.
%   SYMBOLS = convpolar.modulate(BITS, MODULATION) maps each column of BITS to a
%   column of complex doubles, whose mean energy is 1. MODULATION is 'bpsk', 'qpsk',
%   '16qam', '64qam' or '256qam'. The standard's BPSK lies on the diagonal.
%
%   Example:
%     symbols = convpolar.modulate(randi([0 1], 64, 10), '16qam');
%
%   See also convpolar.demodulate, convpolar.encode.

narginchk(2, 2);
modulation = convpolar.internal.plain(modulation);
each = convpolar.internal.gateway('bitsPerSymbol', modulation);
if ~(islogical(bits) || (isnumeric(bits) && isreal(bits)))
    error('convpolar:type', 'bits must be logical, or real numbers');
elseif any(bits(:) ~= 0 & bits(:) ~= 1)
    error('convpolar:value', 'bits must be 0 or 1');
end
shape = size(bits);
if mod(shape(1), each) ~= 0
    error('convpolar:size', 'bits has %d rows, but each column must fill symbols of %d bits', shape(1), each);
end
parts = double(convpolar.internal.gateway('modulate', modulation, full(logical(bits))));
shape(1) = shape(1) / each;
symbols = complex(reshape(parts(1, :), shape), reshape(parts(2, :), shape));
end
