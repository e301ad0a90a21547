function warnAbout(code)
%WARNABOUT Warns if the code's frozen set or CRC seems to follow another tool's convention.
for line = regexp(convpolar.internal.gateway('warnings', code.id()), '[^\n]+', 'match')
    text = line{1};
    % The library counts from 0.
    if ~isempty(strfind(text, 'count from 1'))
        text = 'input 2 is frozen but input 1, the least reliable, is not: the indices may be 1 too high';
    elseif ~isempty(strfind(text, 'swapped'))
        text = [text '; convpolar.Code takes the frozen ones, or the others as ''Information'''];
    elseif ~isempty(strfind(text, 'depth 1'))
        text = [text ', which has ''Depth'', 1'];
    end
    warning('convpolar:convention', '%s', text);
end
end
