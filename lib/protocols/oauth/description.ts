const MAX_HEADER_DESCRIPTION_LENGTH = 300

/** Text in the characters that OAuth allows an error_description, which are also safe in a quoted header value. */
export function asDescription(text: string): string {
  return text
    .normalize('NFD')
    .replace(/\p{M}/gu, '')
    .replace(/["‘’“”]/g, "'")
    .replace(/[^ -[\]-~]/gu, '?')
}

/** The same, cut to fit in a header. */
export function asShortDescription(text: string): string {
  const description = asDescription(text)
  if (description.length <= MAX_HEADER_DESCRIPTION_LENGTH) return description
  return `${description.slice(0, MAX_HEADER_DESCRIPTION_LENGTH - 3)}...`
}
