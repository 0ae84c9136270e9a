/** In any script it fits the body of an API call or a form. */
export const MAX_TRACED_CHARACTERS = 300_000
export const TOO_MUCH_TO_TRACE = 'Give at most 300,000 characters. A few paragraphs are enough.'
