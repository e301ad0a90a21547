function test_properties()
plain = convpolar.Code(8, [1 2 3 5], 'Depth', 1);
assert({plain.Convolution, plain.Kind, plain.RNTI, plain.Parity}, {'', '', [], {}});

uci = convpolar.nr('uci', 20, 96);
assert({uci.Kind, uci.RNTI}, {'uci', []});
dci = convpolar.nr('dci', 40, 432, 'RNTI', 65535);
assert({dci.Kind, dci.RNTI}, {'dci', 65535});

pac = convpolar.Code(8, [1 2 3 5], 'Depth', 1, 'Convolution', '0o133');
assert(pac.Convolution, '133');

for parity = {{[7 4]}, {[5 4]; [7 6]}, {[5 4]; [7 4 6]}}
    frozen = unique([1 2 3 5, cellfun(@(entry) entry(1), parity{1}')]);
    subcode = convpolar.Code(8, frozen, 'Depth', 1, 'Parity', parity{1});
    assert(subcode.Parity, parity{1});
end

% They are those of the code, however its file spells them.
loose = convpolar.Code(strrep(pac.Json, '"133"', '"0o133"'));
assert(loose.Convolution, '133');
end
