function value = plain(value)
%PLAIN The value, with one of MATLAB's "strings" turned into characters.
if isa(value, 'string') && isscalar(value)
    value = char(value);
end
end
