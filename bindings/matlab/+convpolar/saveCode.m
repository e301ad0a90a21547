function saveCode(code, file)
%SAVECODE Write a code file.
%   convpolar.saveCode(CODE, FILE) writes the JSON that fixes the code for good. The
%   command line and every other binding read it. An existing file is replaced
%   whole, or not at all.
%
%   See also convpolar.loadCode.

narginchk(2, 2);
convpolar.internal.prepare(code, 'convpolar.Code', 'code');
file = convpolar.internal.fileName(file);
[~, unique] = fileparts(tempname());
temporary = fullfile(fileparts(file), ['.convpolar-' unique]);
[stream, cause] = fopen(temporary, 'w');
if stream < 0
    error('convpolar:file', '%s: %s', file, cause);
end
bytes = [unicode2native(code.Json, 'UTF-8'), 10];
fwrite(stream, bytes);
fclose(stream);

% Octave's fclose does not tell of a full disk, so the file is read again.
stream = fopen(temporary, 'r');
isWhole = isequal(fread(stream, [1, Inf], '*uint8'), bytes);
fclose(stream);
cause = 'it could not be written';
if isWhole && ~isfolder(file)
    cause = replace(file, temporary);
end
if ~isempty(cause)
    delete(temporary);
    error('convpolar:file', '%s: %s', file, cause);
end
end

function cause = replace(file, temporary)
% Octave's movefile goes through a shell, and MATLAB has no rename.
if exist('OCTAVE_VERSION', 'builtin')
    [~, cause] = rename(temporary, tilde_expand(file));
else
    [~, cause] = movefile(temporary, file, 'f');
end
end
