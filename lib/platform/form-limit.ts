/** Next's own limit for a server action, past which it answers 500. The forms and the portal's server check it first. */
export const MAX_FORM_BYTES = 1024 * 1024
export const FORM_TOO_LARGE = `A form can hold at most ${MAX_FORM_BYTES} bytes, its files included.`
