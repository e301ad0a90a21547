function test_manual()
% The examples in the help texts, in the manual and in their folder.
for file = glob(repository('bindings', 'matlab', '+convpolar', '*.m'))'
    [~, name] = fileparts(file{1});
    if ~strcmp(name, 'Contents')
        text = evalc(['help convpolar.' name]);
        assert(~isempty(strfind(text, 'See also')), 'no help for %s', name);
        cellfun(@alone, regexp(text, 'Example:(.*?)\n\s*\n', 'tokens', 'once'));
    end
end

assert(~isempty(strfind(evalc('help convpolar.Contents'), 'convpolar.Decoder')));

blocks = regexp(fileread(repository('docs', 'matlab.md')), '```matlab\n(.*?)```', 'tokens');
assert(numel(blocks) >= 2);
cellfun(@(block) alone(block{1}), blocks);

rand('seed', 1);
randn('seed', 1);
run(repository('bindings', 'matlab', 'examples', 'simulator.m'));
assert(all(fer(:) > 0) && all(all(diff(fer, 1, 2) < 0)) && fer(2, end) < fer(1, end) / 2);

printed = evalc('run(repository(''bindings'', ''matlab'', ''examples'', ''one_frame.m''))');
assert(numel(strfind(printed, ' us ')), 3 * numel(calls));
end

function alone(source)
eval(source);
end
