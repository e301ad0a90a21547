function fails(call, id, cause)
% Checks that CALL raises the error convpolar:ID, with CAUSE in its message.
try
    call();
catch failure
    assert(failure.identifier, ['convpolar:' id]);
    assert(~isempty(strfind(failure.message, cause)), '"%s" lacks "%s"', failure.message, cause);
    return
end
error('%s raised no error', func2str(call));
end
