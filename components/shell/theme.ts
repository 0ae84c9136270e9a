export const THEMES = ['system', 'light', 'dark'] as const
export type Theme = (typeof THEMES)[number]

/** A cookie, so that the server sends the page already in its theme. */
export const THEME_COOKIE = 'wayleave.theme'
