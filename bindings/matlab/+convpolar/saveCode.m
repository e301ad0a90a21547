function saveCode(code, file)
%SAVECODE Write a code file.
%   convpolar.saveCode(CODE, FILE) writes the JSON that fixes the code for good. The
%   command line and every other binding read it. An existing file is replaced
%   whole, or not at all. If another program holds it, that is tried again for a
%   second or two.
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

cause = 'it could not be written';
if ~isfolder(file)
    % On Windows, a virus scanner or an editor may hold either file for a moment.
    for delay = [0, 0.05, 0.1, 0.2, 0.4, 0.8]
        pause(delay);
        cause = replace(file, temporary, bytes);
        if isempty(cause)
            return
        end
    end
end
delete(temporary);
error('convpolar:file', '%s: %s', file, cause);
end

function cause = replace(file, temporary, bytes)
% Octave's fclose does not tell of a full disk, so the file is read again.
[stream, cause] = fopen(temporary, 'r');
if stream < 0
    return
end
isWhole = isequal(fread(stream, [1, Inf], '*uint8'), bytes);
fclose(stream);

% Octave's movefile goes through a shell, and MATLAB has no rename.
if ~isWhole
    cause = 'it could not be written';
elseif exist('OCTAVE_VERSION', 'builtin')
    [~, cause] = rename(temporary, tilde_expand(file));
else
    [~, cause] = movefile(temporary, file, 'f');
end
end
