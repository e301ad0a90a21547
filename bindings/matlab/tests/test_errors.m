function test_errors()
code = convpolar.Code(8, [1 2 3 5], 'Depth', 1);
decoder = convpolar.Decoder(code);

fails(@() convpolar.decode(decoder, ones(1, 8)), 'size', 'transpose');
fails(@() convpolar.decode(decoder, ones(16, 1)), 'size', '8 rows');
fails(@() convpolar.decode(decoder, [ones(8, 1), [1; 1; NaN; ones(5, 1)]]), 'value', 'llrs(3, 2) is NaN');
for llrs = {true(8, 1), uint8(ones(8, 1)), 1i * ones(8, 1), sparse(ones(8, 1)), cell(8, 1), 'abcdefgh'''}
    fails(@() convpolar.decode(decoder, llrs{1}), 'type', 'llrs');
end
fails(@() convpolar.decode(code, ones(8, 1)), 'type', 'convpolar.Decoder');
fails(@() convpolar.decode(decoder, ones(8, 1), 'Packed', 'yes'), 'type', 'Packed');
fails(@() decoder.decode(ones(8, 1), 'Pack', true), 'option', 'no option ''Pack''');
fails(@() decoder.decode(ones(8, 1), 'Packed2', true), 'option', 'no option ''Packed2''');
fails(@() decoder.decode(ones(8, 1), '', true), 'option', 'no option');
fails(@() decoder.decode(ones(8, 1), 'Packed'), 'option', 'pairs');
fails(@() decoder.decode(ones(8, 1), 1, true), 'option', 'pairs');
fails(@() convpolar.decode([], ones(8, 1)), 'type', 'decoder must be');
fails(@() convpolar.encode(decoder, ones(4, 1)), 'type', 'code must be');
fails(@() decode(ones(8, 1), decoder), 'type', 'decoder must be');
fails(@() fourOutputs(decoder), 'value', 'three outputs');

fails(@() code.encode(uint8([0; 1; 2; 0])), 'value', 'messages(3, 1) is 2');
fails(@() code.encode(int16([0; 256; 0; 0])), 'value', 'messages(2, 1) is 256');
fails(@() code.encode(int8(-1), 'Packed', true), 'value', '0 to 255');
fails(@() code.encode(1i * ones(4, 1)), 'type', 'messages');
for wrong = [2, -1, 0.5, NaN]
    fails(@() convpolar.encode(code, [0 0; 0 0; 0 wrong; 0 0]), 'value', 'messages(3, 2)');
end
fails(@() convpolar.encode(code, 256, 'Packed', true), 'value', '0 to 255');
fails(@() convpolar.encode(code, [0 1 0 1]), 'size', 'transpose');
fails(@() convpolar.encode(code, '0101'''), 'type', 'messages');

fails(@() convpolar.Code(8, [0 1 2 4]), 'value', 'count from 1');
fails(@() convpolar.Code(8, [1 9]), 'value', '9 is not an index from 1 to 8');
fails(@() convpolar.Code(8, [1 1]), 'value', 'twice');
fails(@() convpolar.Code(8, true(4, 1)), 'size', 'mask');
fails(@() convpolar.Code(8, 1:3, 'Parity', {[4 2]}), 'value', '[4 2]');
fails(@() convpolar.Code(8, [1 2 3 5], 'Parity', {[5 4], [5 3]}), 'value', 'input 5');
fails(@() convpolar.Code(8), 'type', 'convpolar.design');
fails(@() convpolar.design(8, 9), 'value', '9');
fails(@() convpolar.design(8.5, 4), 'value', 'N must be a whole number');
fails(@() convpolar.design(2^21, 4), 'limit', 'limit');
fails(@() convpolar.design(8, 4, 'Depth', 'two'), 'type', 'Depth');
fails(@() convpolar.design(8, 4, 'Dept', 2), 'option', 'Depth, Breadth');
fails(@() convpolar.design(8, 4, 'Depth'), 'option', 'pairs');
fails(@() convpolar.nr('uci', 5, 64), 'value', '12 to 1706');
fails(@() convpolar.nr('dci', 20, 108, 'RNTI', 65536), 'value', 'RNTI');
fails(@() convpolar.Decoder(code, 'ListSize', 0), 'value', 'ListSize');
fails(@() convpolar.Decoder(code, 'Precision', 'i4'), 'value', 'i8');

warning('error', 'convpolar:convention');
warning('error', 'convpolar:scale');
warning('error', 'convpolar:bits');
for kind = {@double, @single, @int16, @int8}
    fails(@() convpolar.decode(decoder, kind{1}([1 1 0 0 1 1 0 0]')), 'bits', 'sign');
    assert(convpolar.decode(decoder, kind{1}([-1 -1 1 1 -1 -1 0 1]')), logical([0 1 0 0]'));
end
plain = convpolar.design(64, 32, 'Depth', 1, 'Frames', 1024);
frozen = plain.Frozen;
fails(@() convpolar.Code(64, setdiff(1:64, frozen), 'Depth', 1), 'convention', 'swapped');
fails(@() convpolar.Code(64, frozen + 1, 'Depth', 1), 'convention', '1 too high');
fails(@() convpolar.decode(convpolar.Decoder(code, 'Precision', 'i8', 'Scale', 1e3), ones(8, 99)), 'scale', 'saturate');
end

function fourOutputs(decoder)
[~, ~, ~, ~] = decoder.decode(ones(8, 1));
end
