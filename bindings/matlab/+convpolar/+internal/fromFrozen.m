function json = fromFrozen(N, varargin)
%FROMFROZEN The text of the code file, for the arguments of convpolar.Code.
%   Indices are checked here, because the library's messages count from 0.
% Without FROZEN, only pairs of a name and a value follow N.
hasFrozen = ~ischar(convpolar.internal.plain(varargin{1})) || mod(numel(varargin), 2) == 1;
pairs = varargin(1 + hasFrozen:end);
options = convpolar.internal.codeOptions(struct('Parity', {{}}, 'Information', []), pairs);
names = cellfun(@convpolar.internal.plain, pairs(1:2:end), 'UniformOutput', false);
if hasFrozen == any(strcmpi(names, 'Information'))
    error('convpolar:option', 'give either the frozen set or ''Information''');
end
inputs = convpolar.internal.gateway('countInputs', N, options);

if hasFrozen
    frozen = inputSet(convpolar.internal.plain(varargin{1}), 'frozen', inputs);
else
    frozen = setdiff(1:inputs, informationSet(options.Information, double(N), inputs));
end

if ~iscell(options.Parity)
    error('convpolar:type', 'Parity must be a cell array, with an input and its terms in each cell');
end
[parity, defined] = deal([]);
for entry = options.Parity(:)'
    listed = indices(entry{1}, 'Parity', double(N));
    if isempty(listed) || ~ismember(listed(1), frozen) || any(listed(2:end) > listed(1))
        error('convpolar:value', 'Parity: %s is not a frozen input followed by earlier ones', mat2str(listed));
    elseif ismember(listed(1), defined)
        error('convpolar:value', 'Parity: input %d has two sums', listed(1));
    end
    defined(end + 1) = listed(1); %#ok<AGROW>
    parity = [parity, listed(1) - 1, numel(listed) - 1, listed(2:end) - 1]; %#ok<AGROW>
end
json = convpolar.internal.gateway('fromFrozen', N, frozen - 1, parity, options);
end

function row = informationSet(value, N, inputs)
if ischar(value)
    value = convpolar.internal.rateProfile(value, inputs);
end
row = inputSet(value, 'Information', inputs);
if any(row > N)
    error('convpolar:value', 'Information: input %d is beyond N = %d, so shortening freezes it', max(row), N);
end
end

function row = inputSet(value, name, inputs)
% From a mask or from indices. A literal such as 0x0117 is one integer.
advice = 'a rate profile in hexadecimal is given as text: ''Information'', ''0x0117''';
if ischar(value)
    error('convpolar:type', '%s must be a vector of indices; %s', name, advice);
elseif isinteger(value) && isscalar(value) && value > inputs
    error('convpolar:value', '%s: %d is not an index from 1 to %d; %s', name, value, inputs, advice);
end
if islogical(value)
    if numel(value) ~= inputs
        error('convpolar:size', '%s is a mask of %d flags, but there are %d inputs', name, numel(value), inputs);
    end
    value = find(value);
end
row = indices(value, name, inputs);
end

function row = indices(values, name, inputs)
if ~isnumeric(values) || ~isreal(values) || ~(isvector(values) || isempty(values))
    error('convpolar:type', '%s must be a vector of indices', name);
end
row = full(double(values(:)'));
wrong = row(row < 1 | row > inputs | row ~= floor(row));
if any(wrong == 0)
    error('convpolar:value', '%s has a 0, but indices count from 1; a mask must be logical', name);
elseif ~isempty(wrong)
    error('convpolar:value', '%s: %g is not an index from 1 to %d', name, wrong(1), inputs);
elseif numel(unique(row)) < numel(row)
    error('convpolar:value', '%s: an index appears twice', name);
end
end
