import { createCipheriv, randomBytes } from 'node:crypto'
import type { Passage } from '@/lib/gate/passage'
import type { Protocol, ProtocolParts } from '@/lib/gate/protocol'
import { askForWholeBody, decoded, type Editor, type Reply, withBody } from '@/lib/gate/relay/reply'
import { isFreePath } from '@/lib/licensing/free-paths'
import { MAX_PATH_LENGTH, readingsOf } from '@/lib/licensing/path-readings'
import { CONTENT_ALGORITHM, type ContentKey, contentKeys } from './content-keys'
import { olpUrl } from './urls'

const IV_BYTES = 12
const TAG_BYTES = 16
const NO_BODY_STATUSES = new Set([204, 205, 304])

const HEADERS = {
  algorithm: 'x-wayleave-encryption',
  keyId: 'x-wayleave-key-id',
  keyUrl: 'x-wayleave-key-url',
  contentType: 'x-wayleave-content-type',
}

/** Nobody can say that such a path is not an encrypted one. */
const REFUSE_TANGLED_PATH: Editor = {
  edit: () => ({
    code: 'invalid_request',
    message: `The path is over ${MAX_PATH_LENGTH} characters, or can be read in too many ways.`,
  }),
}

/** Encrypts the paths that the publisher has marked. The body is the IV, AES-256-GCM ciphertext, and the tag. */
export function openEncryption({ config }: ProtocolParts): Protocol {
  const keyOf = contentKeys(config.secretKey)

  function editorFor(passage: Passage): Editor | null {
    const { site, path } = passage.visit.request
    const { reservation } = passage.verdict
    const { encrypted_paths, encrypted_for } = site.protocols
    if (encrypted_paths.length === 0) return null
    if (!reservation && (encrypted_for !== 'everyone' || site.mode === 'off' || isFreePath(path))) return null
    const readings = readingsOf(path)
    if (!readings) return REFUSE_TANGLED_PATH
    if (!site.isEncrypted(readings)) return null

    const isExcerpt = reservation?.isExcerpt ?? false
    const key = keyOf({ siteId: site.id, version: site.content_key_version, readings, isExcerpt })
    return {
      askOrigin: (ask) => ({ ...askForWholeBody(ask), method: ask.method }),
      edit(reply) {
        if (NO_BODY_STATUSES.has(reply.status)) return withoutBody(reply)
        // Whatever the status: an origin that fails late sends the whole page with its 500.
        const encrypted = encrypt(decoded(reply), key)
        passage.headers.push(HEADERS.algorithm, CONTENT_ALGORITHM, HEADERS.keyId, key.id)
        passage.headers.push(HEADERS.keyUrl, `${olpUrl(config.portalUrl, site.slug)}/key`)
        const type = reply.headers['content-type']
        if (type) passage.headers.push(HEADERS.contentType, String(type))
        return encrypted
      },
    }
  }

  return { editorFor, ownHeaders: Object.values(HEADERS) }
}

/** A cache copies a 304's headers onto what it holds, which is ciphertext. */
function withoutBody(reply: Reply): Reply {
  const { 'content-type': _type, 'content-length': _length, ...headers } = withBody(reply, Buffer.alloc(0), {}).headers
  return { status: reply.status, headers, body: [] }
}

function encrypt(plain: Reply, key: ContentKey): Reply {
  const plainBytes = Number(plain.headers['content-length'])
  return withBody(plain, sealed(plain.body, key), {
    'content-type': 'application/octet-stream',
    ...(Number.isSafeInteger(plainBytes) && { 'content-length': String(IV_BYTES + plainBytes + TAG_BYTES) }),
  })
}

async function* sealed(plain: Reply['body'], key: ContentKey): AsyncGenerator<Buffer> {
  // The IV waits for the first bytes, so that an origin which sends none can still be answered for with a 502.
  let unsent = randomBytes(IV_BYTES)
  const cipher = createCipheriv('aes-256-gcm', key.bytes, unsent, { authTagLength: TAG_BYTES })
  for await (const bytes of plain) {
    yield Buffer.concat([unsent, cipher.update(bytes)])
    unsent = Buffer.alloc(0)
  }
  yield Buffer.concat([unsent, cipher.final(), cipher.getAuthTag()])
}
