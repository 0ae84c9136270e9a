import { estimateTokenCount } from 'tokenx'
import { type Notices, writeFrontMatter } from './front-matter'
import type { Rendition } from './model'
import { insertMark } from './watermark/mark'

/** All that differs from one license to the next. */
export interface Imprint extends Notices {
  mark: string | null
}

/** One license's copy of a rendition. It only joins bytes, so it may run on the event loop. */
export function compose(rendition: Rendition, imprint: Imprint): { body: Buffer; tokens: number } {
  const { facts, body, markPlaces, tokens } = rendition
  const { mark } = imprint
  const frontMatter = facts ? writeFrontMatter(facts, imprint) : ''
  return {
    body: Buffer.concat([Buffer.from(frontMatter), mark ? insertMark(body, markPlaces, mark) : body]),
    // Each of a mark's characters is taken for a token.
    tokens: tokens + estimateTokenCount(frontMatter) + markPlaces.length * (mark?.length ?? 0),
  }
}
