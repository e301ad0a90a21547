function file = fileName(file)
%FILENAME The name of a file as characters, or an error.
file = convpolar.internal.plain(file);
if ~ischar(file) || ~isrow(file)
    error('convpolar:type', 'file must be a name');
end
end
