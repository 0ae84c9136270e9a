import { FRONT_MATTER } from './front-matter'
import { cutExcerpt } from './words'

/** What a reader of the page does not see: comments, images, link definitions, links' targets and tags. */
const UNSEEN = /<!--[\s\S]*?(?:-->|(?![\s\S]))|!\[[^[\]]*\]\([^()]*\)|^ {0,3}\[[^[\]]+\]:.*$|<\/?[a-z][^<>]*>/gim
const LINK = /\[([^[\]]*)\]\([^()]*\)/g

/** The beginning of a text, or of Markdown that an origin wrote. */
export function excerptOfText(source: string, isMarkdown: boolean, maxWords: number): string {
  const text = isMarkdown ? source.replace(FRONT_MATTER, '').replace(UNSEEN, '').replace(LINK, '$1') : source
  return text.slice(0, cutExcerpt(null, text, maxWords).length).replace(/^\s*\n/, '')
}
