function test_files()
sample = repository('tests', 'samples', 'code-1.json');
code = convpolar.loadCode(sample);
assert(sprintf('%d', convpolar.encode(code, [1 0 1 1 0 0 1 0]')), '111100100110110010011110');
convpolar.saveCode(convpolar.Code(8, [1 2 3 5], 'Depth', 1), 'a "code".json');
convpolar.saveCode(code, 'a "code".json');
assert(fileread('a "code".json'), fileread(sample));

for saved = {[239 187 191, double(code.Json)], [255 254, double(unicode2native(code.Json, 'UTF-16LE'))]}
    write('marked.json', saved{1});
    again = convpolar.loadCode('marked.json');
    assert(again.Json, code.Json);
end

write('cut.json', code.Json(1:20));
write('empty.json', '');
write('nul.json', [code.Json, char(0), 'more']);
mkdir('folder');
for name = {'cut.json', 'empty.json', 'nul.json', 'missing.json', 'folder'}
    fails(@() convpolar.loadCode(name{1}), 'file', name{1});
end
fails(@() convpolar.saveCode(code, fullfile('missing', 'code.json')), 'file', 'code.json');
fails(@() convpolar.saveCode(code, 'folder'), 'file', 'folder');
fails(@() convpolar.saveCode('code.json', code), 'type', 'code must be');
assert(isempty(glob('.convpolar-*')));
end

function write(file, bytes)
stream = fopen(file, 'w');
fwrite(stream, bytes);
fclose(stream);
end
