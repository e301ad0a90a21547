function code = loadCode(file)
%LOADCODE Read a code file.
%   CODE = convpolar.loadCode(FILE) reads the JSON that convpolar.saveCode, the command
%   line or any other binding wrote. Indices in the file count from 0.
%
%   See also convpolar.saveCode, convpolar.design.

narginchk(1, 1);
file = convpolar.internal.fileName(file);
[stream, cause] = fopen(file, 'r');
if stream < 0
    error('convpolar:file', '%s: %s', file, cause);
end
bytes = fread(stream, [1, Inf], '*uint8');
fclose(stream);
try
    code = convpolar.Code(textOf(bytes));
catch failure
    error('convpolar:file', '%s: %s', file, failure.message);
end
convpolar.internal.warnAbout(code);
end

function text = textOf(bytes)
% Editors on Windows may put a byte-order mark first, which names the encoding.
marks = {[239 187 191], 'UTF-8'; [255 254], 'UTF-16LE'; [254 255], 'UTF-16BE'; [], 'UTF-8'};
row = find(cellfun(@(mark) isempty(mark) || isequal(bytes(1:min(end, numel(mark))), mark), marks(:, 1)), 1);
bytes = bytes(numel(marks{row, 1}) + 1:end);
text = '';
if ~isempty(bytes)
    text = native2unicode(bytes, marks{row, 2});
end
end
