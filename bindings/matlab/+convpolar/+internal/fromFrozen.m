function json = fromFrozen(N, frozen, varargin)
%FROMFROZEN The text of the code file, for the arguments of convpolar.Code.
%   Indices are checked here, because the library's messages count from 0.
options = convpolar.internal.codeOptions(struct('Parity', {{}}), varargin);
inputs = convpolar.internal.gateway('countInputs', N, options);

if islogical(frozen)
    if numel(frozen) ~= inputs
        error('convpolar:size', 'frozen is a mask of %d flags, but there are %d inputs', numel(frozen), inputs);
    end
    frozen = find(frozen);
end
frozen = indices(frozen, 'frozen', inputs);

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
