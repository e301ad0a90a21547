function llrs = demodulate(symbols, modulation, noiseVariance, varargin)
%DEMODULATE Turn received symbols into the LLRs of their bits.
%   LLRS = convpolar.demodulate(SYMBOLS, MODULATION, NOISEVARIANCE) gives a column
%   of exact LLRs for each column of SYMBOLS. They are single if SYMBOLS is, and
%   otherwise double.
%
%   NOISEVARIANCE is N0, that of the complex noise: one number, or one for each
%   symbol. After a gain H, pass SYMBOLS ./ H and N0 ./ abs(H).^2.
%
%   LLRS = convpolar.demodulate(..., 'Metric', 'max-log') is faster, and approximate.
%
%   Example:
%     sent = convpolar.modulate(randi([0 1], 64, 10), '16qam');
%     received = sent + sqrt(0.1 / 2) * complex(randn(16, 10), randn(16, 10));
%     llrs = convpolar.demodulate(received, '16qam', 0.1);
%
%   See also convpolar.modulate, convpolar.decode.

narginchk(3, Inf);
options = convpolar.internal.parseOptions(struct('Metric', 'exact'), varargin);
modulation = convpolar.internal.plain(modulation);
if ~isfloat(symbols)
    error('convpolar:type', 'symbols must be double or single, not %s', class(symbols));
elseif ~isnumeric(noiseVariance) || ~isreal(noiseVariance)
    error('convpolar:type', 'noiseVariance must be real numbers');
elseif ~isscalar(noiseVariance) && ~isequal(size(noiseVariance), size(symbols))
    error('convpolar:size', 'noiseVariance must be one number, or have the size of symbols');
elseif any(isnan(symbols(:)))
    error('convpolar:value', 'symbols(%d) is NaN', find(isnan(symbols), 1));
end
parts = single(full([real(symbols(:)), imag(symbols(:))].'));
llrs = convpolar.internal.gateway('demodulate', modulation, options.Metric, parts, single(full(noiseVariance)));
shape = size(symbols);
shape(1) = shape(1) * convpolar.internal.gateway('bitsPerSymbol', modulation);
llrs = cast(reshape(llrs, shape), class(symbols));
end
