// The logo, which the page's header and its icon share.

/** A web, on a grid of 24 by 24. */
export const WEB_PATH =
  'M12 1v22M2.5 6.5l19 11M21.5 6.5l-19 11M12 3q3 4 7.8 4.5q-2 4.5 0 9q-4.8.5-7.8 4.5q-3-4-7.8-4.5q2-4.5 0-9q4.8-.5 7.8-4.5z';
