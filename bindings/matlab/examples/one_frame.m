% Times a call on one frame. Each figure is the best of many short runs, so other work on the machine matters little.
% Build the binding first, with bindings/matlab/build.m.

addpath(fullfile(fileparts(mfilename('fullpath')), '..'));

frames = 50;  % in a run
runs = 100;
variance = 0.5;  % 3 dB at rate 1/2

calls = {
    'message = decoder.decode(llrs{frame});'
    '[message, crcOk] = decoder.decode(llrs{frame});'
    '[message, crcOk, codeword] = decoder.decode(llrs{frame});'
    'bytes = decoder.decode(llrs{frame}, ''Packed'', true);'
    'message = convpolar.decode(decoder, llrs{frame});'
    'codeword = code.encode(sent{frame});'
    'codeword = convpolar.encode(code, sent{frame});'
};

for shape = [16 1; 1024 1; 1024 2]'
    code = convpolar.design(shape(1), shape(1) / 2, 'Depth', shape(2));
    decoder = convpolar.Decoder(code, 'Precision', 'i8');
    messages = rand(code.K, frames) < 0.5;
    received = 1 - 2 * convpolar.encode(code, messages) + sqrt(variance) * randn(code.N, frames);
    sent = num2cell(messages, 1);
    llrs = num2cell(single(2 * received / variance), 1);

    fprintf('CP(2,%d) (%d,%d)\n', code.Depth, code.N, code.K);
    for row = 1:numel(calls)
        % The loop is inside the text, so that the time of eval itself is left out.
        timed = ['start = tic; for frame = 1:frames, ' calls{row} ' end; elapsed = toc(start);'];
        best = Inf;
        for attempt = 1:runs
            eval(timed);
            best = min(best, elapsed);
        end
        fprintf('%8.1f us  %s\n', 1e6 * best / frames, calls{row});
    end
end
