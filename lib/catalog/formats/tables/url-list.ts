import { POST_LIMITS } from '../../posts/fields'
import { linesOf } from '../input/lines'
import type { Found, OpenFile, Text } from '../open-file'
import { pageEntry } from '../values/listing'
import { quoted } from '../values/text'

const ADDRESS = /^(?:https?:\/\/|\/(?![/*])|(?:[\w-]+\.)+[a-z]{2,}\/)/i
/** A row of a table that has no header. */
const SEVERAL_VALUES = /\t|[,;].*\s|[,;]"/

/** Without what a spreadsheet puts around it. */
function addressIn(line: string): string | undefined {
  const text = line
    .slice(0, 2 * POST_LIMITS.url)
    .trim()
    .replace(/[,;]{1,20}$/, '')
    .replace(/^"(.*)"$/, '$1')
  return ADDRESS.test(text) && !SEVERAL_VALUES.test(text) ? text : undefined
}

export function isUrlList(head: string): boolean {
  const lines = head.split('\n', 200).filter((line) => /^\s*[^\s#]/.test(line))
  const addresses = lines.filter(addressIn).length
  return addresses > 0 && addresses * 2 >= lines.length
}

/** A sitemap in plain text: one address a line. */
export async function* readUrlList(text: Text, file: OpenFile): AsyncGenerator<Found> {
  file.format = 'url_list'
  for await (const line of linesOf(text, 2 * POST_LIMITS.url)) {
    if (line.text.startsWith('#') || (!line.isEnded && file.fault)) continue
    const [place, url] = [`line ${line.number}`, addressIn(line.text)]
    yield url
      ? pageEntry({ place, url }, file)
      : { kind: 'problem', place, message: `${quoted(line.text)} is not an address.` }
  }
}
