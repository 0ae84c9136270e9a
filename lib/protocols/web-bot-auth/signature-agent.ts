import { type InnerList, type Item, parseItem, Token } from 'structured-headers'
import { BAD_DIRECTORY, directoryName } from '@/lib/crawlers/signatures/directory-name'
import { type MessageSignature, readDictionary } from '@/lib/crawlers/signatures/message'
import type { Problem } from '@/lib/crawlers/signatures/public-key'

const TYPES = ['directory', 'jwks_uri', 'cimd']

/** The directory that Signature-Agent names for one signature. Null if it names none of a type that is known. */
export function readAgent(header: string | null, signature: MessageSignature): { directory: string } | Problem | null {
  const text = header?.trim()
  if (!text) return null
  if (/^https?:\/\/\S*$/i.test(text)) return fromItem([text, new Map()])
  if (text.startsWith('"')) return fromString(text)

  const members = readDictionary(text)
  if (!members) return { problem: 'Signature-Agent is neither a dictionary nor a string.' }
  const covered = signature.components.flatMap(({ name, member }) => (name === 'signature-agent' && member) || [])
  // Only a member that is signed may count. If the whole header is, all are.
  const names = covered.length > 0 ? covered : [...members.keys()]
  const usable = names.filter((name) => TYPES.includes(typeOf(members.get(name)) ?? 'directory'))
  if (usable.length === 0) return null
  const name = usable.length === 1 ? usable[0] : usable.find((one) => one === signature.label)
  if (name === undefined) return { problem: 'Signature-Agent has several members. Cover one, with ;key=.' }
  const member = members.get(name)
  return member ? fromItem(member) : { problem: `Signature-Agent has no member "${name.slice(0, 100)}".` }
}

function fromString(text: string): ReturnType<typeof readAgent> {
  try {
    return fromItem(parseItem(text))
  } catch {
    return { problem: 'Signature-Agent starts as a string, but is not one.' }
  }
}

function typeOf(member: Item | InnerList | undefined): string | null {
  const type = member?.[1].get('type')
  if (type === undefined) return null
  return type instanceof Token || typeof type === 'string' ? type.toString() : ''
}

/** With no type, a URL that has a path is the keys' own, as OpenBotAuth sends it. */
function fromItem(item: Item | InnerList): ReturnType<typeof readAgent> {
  const type = typeOf(item)
  if (type !== null && !TYPES.includes(type)) return null
  const directory = typeof item[0] === 'string' ? directoryName(item[0], type === 'jwks_uri' || type === 'cimd') : null
  if (directory === null) return { problem: `Signature-Agent names no directory. ${BAD_DIRECTORY}` }
  if (type === 'directory' && new URL(directory).origin !== directory)
    return { problem: 'With type=directory, Signature-Agent is a bare origin. For a URL, use type=jwks_uri.' }
  return { directory }
}
