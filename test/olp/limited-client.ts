import { createLocalJWKSet, decodeProtectedHeader, jwtVerify } from 'jose'

// A crawler and a verifier with the known limits of Supertab's SDK, written from a description of its exchange.

function matches(pattern: string, path: string) {
  const isAnchored = pattern.endsWith('$')
  const bare = isAnchored ? pattern.slice(0, -1) : pattern
  const source = bare.replace(/[.+?^${}()|[\]\\]/g, '\\$&').replaceAll('*', '.*')
  const ending = isAnchored ? '$' : bare.includes('*') || bare === '/' ? '' : '(/|$)'
  return new RegExp(`^${source}${ending}`).test(path)
}

/** It reads by regular expression, decodes no entities, and sees only the first license of each block. */
export function chooseBlock(licenseXml: string, path: string) {
  const blocks = [...licenseXml.matchAll(/<content\s([^>]*)>([\s\S]*?)<\/content>/g)].map(([, attributes, inside]) => ({
    resource: /\burl="([^"]*)"/.exec(attributes!)![1]!,
    server: /\bserver="([^"]*)"/.exec(attributes!)?.[1],
    license: /<license[^>]*>[\s\S]*?<\/license>/.exec(inside!)![0],
  }))
  const weight = (resource: string) => (resource === path ? Infinity : resource.replaceAll('*', '').length)
  return blocks
    .filter(({ server, resource }) => server && matches(resource, path))
    .toSorted((one, other) => weight(other.resource) - weight(one.resource))[0]!
}

export async function obtainToken(licenseXml: string, path: string, id: string, secret: string) {
  const { server, license, resource } = chooseBlock(licenseXml, path)
  const answer = await fetch(`${server}/token`, {
    method: 'POST',
    headers: { authorization: `Basic ${btoa(`${id}:${secret}`)}`, accept: 'application/json' },
    body: new URLSearchParams({ grant_type: 'client_credentials', license, resource }),
  })
  if (!answer.ok) throw new Error(await answer.text())
  return ((await answer.json()) as { access_token: string }).access_token
}

export async function isValidFor(token: string, resourceUrl: string, baseUrl: string) {
  const keys = createLocalJWKSet(await (await fetch(`${baseUrl}/.well-known/jwks.json/platform`)).json())
  if (decodeProtectedHeader(token).alg !== 'ES256') return false
  const { payload } = await jwtVerify(token, keys, { algorithms: ['ES256'], clockTolerance: 60 })
  const audiences = [payload.aud ?? []].flat().map((audience) => audience.replace(/\/+$/, ''))
  return Boolean(payload.iss?.startsWith(baseUrl)) && audiences.some((audience) => resourceUrl.startsWith(audience))
}
