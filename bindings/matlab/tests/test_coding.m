function test_coding()
rand('seed', 1);
randn('seed', 1);

% The known answers of the command line's tests.
small = convpolar.Code(8, [1 2 3 5], 'Depth', 1);
llrs = [-4 * ones(8, 1), [-1.5; -2.25; 0.5; 3; -1; 0.25; 2; 10]];
for kind = {@double, @single, @(x) int16(8 * x), @(x) int8(8 * x)}
    [messages, crcOk, codewords] = convpolar.decode(convpolar.Decoder(small), kind{1}(llrs));
    assert(messages, logical([0 0 0 1; 0 1 0 0]'));
    assert(crcOk, [true true]);
    assert(codewords, logical([1 1 1 1 1 1 1 1; 1 1 0 0 1 1 0 0]'));
end
assert(convpolar.decode(convpolar.Decoder(small), llrs, 'Packed', true), uint8([16 64]));
assert(convpolar.encode(small, [16 64], 'packed', true), codewords);
assert({small.N, small.K, small.Rate, small.Frozen}, {8, 4, 0.5, [1; 2; 3; 5]});
assert(convpolar.Code(8, ismember(1:8, [1 2 3 5]), 'Depth', 1).Json, small.Json);

% The methods are the functions.
decoder = convpolar.Decoder(small);
[again, crcOk, decoded] = decoder.decode(llrs);
assert({again, crcOk, decoded}, {messages, [true true], codewords});
assert(decode(decoder, llrs, 'Packed', false, 'PACKED', 1), uint8([16 64]));
assert(small.encode(messages), codewords);
assert(encode(small, uint8([16 64]), 'Packed', true), codewords);
decoder.decode(llrs);
assert(ans, messages);

% Bits and bytes may have any class.
for kind = {@double, @single, @int8, @uint8, @int16, @uint16, @int32, @uint32, @int64, @uint64, @sparse}
    assert(small.encode(kind{1}(messages)), codewords);
    assert(small.encode(kind{1}([16 64]), 'Packed', true), codewords);
end

% Input 5 is the copy of input 4, so the two rows of the generator add up.
assert(convpolar.encode(convpolar.Code(8, [1 2 3 5], 'Depth', 1, 'Parity', {[5 4]}), [1; 0; 0; 0]), ...
    logical([0 1 1 1 1 0 0 0]'));

% Further dimensions are kept, and a list with a CRC mends noise.
code = convpolar.design(128, 53, 'CRC', 11, 'Frames', 1024);
assert([code.Breadth, code.Depth, code.CRCLength], [2 2 11]);
decoder = convpolar.Decoder(code, 'precision', 'int8', 'ListSize', 8, 'Adaptive', true);
sent = randi([0 1], 53, 20, 15);
received = 1 - 2 * convpolar.encode(code, sent) + 0.9 * randn(128, 20, 15);
[messages, crcOk, codewords] = convpolar.decode(decoder, 2 * received / 0.81);
assert(size(crcOk), [1 20 15]);
assert(nnz(crcOk) > 200 && nnz(crcOk) < 300 && nnz(crcOk ~= all(messages == sent, 1)) <= 2);
assert(codewords, convpolar.encode(code, messages));
assert(convpolar.encode(code, convpolar.decode(decoder, 2 * received / 0.81, 'Packed', true), 'Packed', true), codewords);
assert(size(convpolar.decode(decoder, zeros(128, 0))), [53 0]);
assert(size(convpolar.encode(code, zeros(53, 0))), [128 0]);

% 5G, against the stored vectors.
vectors = jsondecode(fileread(repository('tests', 'vectors', 'nr.json')));
assert(numel(vectors) >= 20);
for number = 1:numel(vectors)
    known = vectors{number};
    rnti = 0;
    if isfield(known, 'rnti')
        rnti = known.rnti;
    end
    code = convpolar.nr(known.kind, numel(known.message), numel(known.sent), 'RNTI', rnti);
    assert(convpolar.encode(code, known.message' == '1'), known.sent' == '1');
    [message, crcOk] = convpolar.decode(convpolar.Decoder(code, 'ListSize', 8), 1 - 2 * (known.sent' == '1'));
    assert(crcOk && isequal(message, known.message' == '1'));
end

% A frame that is nearly all zeros fails the CRC.
[~, crcOk] = convpolar.decode(convpolar.Decoder(convpolar.nr('bch', 32, 864), 'Precision', 'i8'), [2; zeros(863, 1)]);
assert(~crcOk);

% Rounded one by one, the right LLRs of these repeated bits would all be 0, and the wrong ones would stay.
code = convpolar.nr('uci', 20, 8192);
sent = mod((1:20)', 3) == 0;
llrs = (1 - 2 * double(convpolar.encode(code, sent))) .* (0.07 - 0.22 * (mod((1:8192)', 7) == 0));
[message, crcOk] = convpolar.decode(convpolar.Decoder(code, 'Precision', 'i8', 'Scale', 6), llrs);
assert(crcOk && isequal(message, sent));

pac = convpolar.design(32, 16, 'Depth', 1, 'Method', 'reed-muller', 'Convolution', 133, 'Frames', 64);
assert(pac.Convolution, '133');
subcode = convpolar.design(32, 16, 'ForList', 8, 'Frames', 256);
again = convpolar.Code(32, subcode.Frozen, 'Parity', subcode.Parity);
assert(~isempty(subcode.Parity) && isequal(convpolar.encode(again, eye(16)), convpolar.encode(subcode, eye(16))));
dci = convpolar.nr('dci', 20, 108, 'RNTI', 7);
assert({dci.Kind, dci.RNTI}, {'dci', 7});
assert(isequal(dci, convpolar.nr('dci', 20, 108, 'RNTI', 7)) && ~isequal(dci, pac));
assert(~isempty(strfind(evalc('disp(dci)'), 'RNTI: 7')));
own = convpolar.design(27, 4, 'Kernel', '111,101,011', 'CRC', 0x11021, 'Frames', 64);
assert([own.Breadth, own.CRCLength], [3 16]);
end
