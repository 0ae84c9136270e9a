import { linesOf } from '../input/lines'
import { peek } from '../input/peek'
import { FILE_LIMITS } from '../limits'
import { breakOff, type Found, type OpenFile, type Text, unreadable } from '../open-file'
import { feedPosts } from '../values/feed-posts'
import { readGhost } from './ghost'
import { jsonFeedItems } from './json-feed'
import { namesAddress, postOfObject } from './posts'
import { type JsonRecord, jsonRecords, newScanner, recordOf } from './records'
import { objectOf, stringOf } from './values'

/** How many members may come before a document's first list. */
const MAX_MEMBERS = 500
const GHOST_PATH = /^(?:db\.|data\.|(?:users|posts_\w+)$)/

export async function* readJson(head: string, text: Text, file: OpenFile): AsyncGenerator<Found> {
  file.format = 'json'
  if (isJsonLines(head)) return yield* readPosts(lineRecords(text, file), file)

  const weigh = ({ number, size }: JsonRecord): number => (number > 0 ? MAX_MEMBERS : 1 + size / 10_000)
  const { head: first, all: records } = await peek(jsonRecords(text, file), MAX_MEMBERS, weigh)
  const item = first.find(({ number }) => number > 0)
  const has = (...keys: string[]): boolean => keys.some((key) => key in objectOf(item?.value))
  const isFeed = first.some(({ path, value }) => path === 'version' && /jsonfeed\.org/.test(stringOf(value) ?? ''))
  const isGhostTable = item?.path === 'posts' && has('slug') && !has('url') && has('mobiledoc', 'lexical', 'status')
  if (isFeed || (item?.path === 'items' && has('content_html', 'content_text', 'date_published'))) {
    file.format = 'json_feed'
    yield* feedPosts(jsonFeedItems(records, file), file)
  } else if (
    isGhostTable ||
    GHOST_PATH.test(item?.path ?? '') ||
    /^\{\s*"db"\s*:|"exported_on"/.test(head.slice(0, 200))
  ) {
    file.format = 'ghost'
    yield* readGhost(records, file)
  } else yield* readPosts(wholeObjects(records), file)
}

/** An object on each line, unless the first is a whole feed or export. */
function isJsonLines(head: string): boolean {
  const [first = '', second = ''] = head.split(/\n\s*/, 2)
  if (!/^\{.*\S/.test(first) || /jsonfeed\.org\\?\/version|"exported_on"/.test(first.slice(0, 1000))) return false
  const scanner = newScanner()
  scanner.write(first)
  if (scanner.openLine === undefined && second.startsWith('{')) return true
  return !scanner.hasEnteredList && (scanner.openLine === undefined || second === '' || second.startsWith('{'))
}

async function* lineRecords(text: Text, file: OpenFile): AsyncGenerator<JsonRecord> {
  for await (const { number, text: line, isTooLong, isEnded } of linesOf(text, FILE_LIMITS.recordCharacters)) {
    const piece = { path: '', number: 0, line: number, isCut: false, document: number }
    const record = recordOf({ ...piece, text: isTooLong ? undefined : line.replace(/,$/, '') })
    if (!isEnded && record.flaw && !isTooLong)
      breakOff(file, 'The last line is not valid JSON. The file may be cut off.')
    else yield record
  }
}

/** The items of the file's lists. A document without a list is itself a post, as in the output of jq. */
async function* wholeObjects(records: AsyncIterable<JsonRecord>): AsyncGenerator<JsonRecord> {
  let members: JsonRecord[] = []
  let listed = 0
  function* gathered(): Generator<JsonRecord> {
    const [first] = members
    const value = Object.fromEntries(members.map((member) => [member.path, member.value]))
    if (first && first.document !== listed) yield { ...first, value }
    members = []
  }
  for await (const record of records) {
    if (record.document !== members[0]?.document) yield* gathered()
    if (record.number > 0) {
      listed = record.document
      yield record
    } else if (
      members.length < MAX_MEMBERS &&
      members.reduce((sum, { size }) => sum + size, 0) < FILE_LIMITS.recordCharacters
    ) {
      members.push(record)
    }
  }
  yield* gathered()
}

async function* readPosts(records: AsyncIterable<JsonRecord>, file: OpenFile): AsyncGenerator<Found> {
  const { head, all } = await peek(records, 2, () => 1)
  const [only, second] = head
  if (only?.number === 0 && !second && !only.flaw && !namesAddress(only.value)) {
    throw unreadable('The JSON is not a JSON Feed, a Ghost export, a list of posts, or a post with a url.')
  }
  for await (const record of all) yield postOfObject(record, file)
}
