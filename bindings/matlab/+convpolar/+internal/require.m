function require(value, wanted, name)
%REQUIRE Raises an error unless the argument NAME is one object of the class WANTED.
if ~isa(value, wanted)
    error('convpolar:type', '%s must be a %s, not a %s', name, wanted, class(value));
elseif ~isscalar(value)
    error('convpolar:type', '%s must be one %s, not an array of %d', name, wanted, numel(value));
end
end
