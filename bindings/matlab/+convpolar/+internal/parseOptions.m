function options = parseOptions(options, pairs)
%PARSEOPTIONS Puts name-value pairs into a struct of defaults. The case of a name is ignored.
%   The gateway checks the values.
for first = 1:2:numel(pairs)
    names = fieldnames(options);
    name = convpolar.internal.plain(pairs{first});
    if ~ischar(name) || first == numel(pairs)
        error('convpolar:option', 'options come as pairs of a name and a value; the names are %s', ...
            strjoin(names', ', '));
    elseif ~any(strcmpi(name, names))
        error('convpolar:option', 'there is no option ''%s''; the names are %s', name, strjoin(names', ', '));
    end
    options.(names{strcmpi(name, names)}) = convpolar.internal.plain(pairs{first + 1});
end
end
