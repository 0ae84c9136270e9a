import type { Entry, ReadOptions } from '@/lib/catalog/formats/entry'
import { readEntries } from '@/lib/catalog/formats/read-entries'
import { readDraft } from '@/lib/catalog/posts/draft'

export const SITE = 'https://site.example'

type File = string | Uint8Array | Iterable<string | Uint8Array>

export async function* bytesOf(file: File, pieceBytes = 65_536) {
  for (const part of typeof file === 'string' || file instanceof Uint8Array ? [file] : file) {
    const bytes = typeof part === 'string' ? Buffer.from(part) : part
    for (let at = 0; at < bytes.length; at += pieceBytes) yield bytes.subarray(at, at + pieceBytes)
  }
}

/** Reads a whole file. Unless told not to, it also checks that the catalog would accept each post. */
export async function readFile(
  file: File,
  options: Partial<ReadOptions> & { pieceBytes?: number; check?: false } = {},
) {
  const { pieceBytes, check = true, ...rest } = options
  const reading = await readEntries(bytesOf(file, pieceBytes), { siteUrl: SITE, ...rest })
  const entries: Entry[] = []
  for await (const entry of reading.entries) entries.push(entry)
  const posts = entries.flatMap((entry) => ('post' in entry ? [entry.post] : []))
  if (check) for (const post of posts) readDraft(post, SITE)
  return {
    format: reading.format,
    entries,
    posts,
    notes: entries.flatMap((entry) => ('notes' in entry ? entry.notes : [])),
  }
}

export function rss(items: string, channel = '') {
  return `<rss version="2.0"><channel><title>Sample</title>${channel}${items}</channel></rss>`
}
