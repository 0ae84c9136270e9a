import { readApiKey } from '@/lib/gate/credentials'
import { readingsOf } from '@/lib/licensing/path-readings'
import { CONTENT_ALGORITHM, type Content, type ContentKey, contentKeys, versionOfKeyId } from '../content-keys'
import { type Call, requestFor } from './call'
import { authenticateClient, refuseCaller } from './client-auth'
import { judge, judgeToken, type Outcome, readOwnToken } from './judge'
import { OAuthError, quoted } from './oauth-error'
import { readAssetPath } from './resource'

export interface KeyAnswer {
  key: { kty: 'oct'; kid: string; k: string; alg: typeof CONTENT_ALGORITHM }
  resource: string
}

type Judge = (path: string) => Outcome

export async function giveKey(call: Call): Promise<KeyAnswer> {
  const { site, fields } = call
  const decide = await authenticate(call)
  const resource = fields.required('resource', 'Post the URL of the encrypted page.')
  const path = readAssetPath(call, resource)

  const scope = decide(path)
  if (scope && 'code' in scope) {
    if (scope.code === 'invalid_key') return refuseCaller(call, scope.message)
    throw new OAuthError(scope.code === 'invalid_token' ? 'invalid_token' : 'insufficient_scope', scope.message)
  }
  const readings = readingsOf(path)
  if (!scope || !readings || !site.isEncrypted(readings)) {
    throw new OAuthError('invalid_request', `${quoted(resource)} is not encrypted, so it has no key.`)
  }
  const { isExcerpt } = scope
  const { id, bytes } = chooseKey(call, { siteId: site.id, version: site.content_key_version, readings, isExcerpt })
  return { key: { kty: 'oct', kid: id, k: bytes.toString('base64url'), alg: CONTENT_ALGORITHM }, resource }
}

/** An API key stands for both a client and its token. */
async function authenticate(call: Call): Promise<Judge> {
  const { apiKey } = readApiKey({ ...requestFor(call, '/'), host: 'portal', headers: [...call.headers].flat() })
  if (apiKey) return (path) => judge(call, apiKey, path)
  const token = await readOwnToken(call, await authenticateClient(call))
  if (!token) throw new OAuthError('invalid_token', "That is not a token of this client's license.")
  return (path) => judgeToken(call, token, path)
}

/** The current key, or the one that `kid` names: it may be from before a rotation, or an excerpt's. */
function chooseKey({ context, fields }: Call, content: Content): ContentKey {
  const keyOf = contentKeys(context.config.secretKey)
  const keyId = fields.optional('kid')
  if (keyId === undefined) return keyOf(content)
  const version = versionOfKeyId(keyId)
  const candidates =
    version !== null && version <= content.version
      ? [content.isExcerpt, true].map((isExcerpt) => keyOf({ ...content, version, isExcerpt }))
      : []
  const key = candidates.find(({ id }) => id === keyId)
  if (key) return key
  throw new OAuthError('insufficient_scope', `${quoted(keyId)} is not a key to what your license has of this resource.`)
}
