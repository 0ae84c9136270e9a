import { randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { exportJWK, generateKeyPair, SignJWT } from 'jose'

export async function newKey(kid: string = randomUUID()) {
  const { privateKey, publicKey } = await generateKeyPair('ES256', { extractable: true })
  return { kid, privateKey, jwk: { ...(await exportJWK(publicKey)), kid } }
}
export type Key = Awaited<ReturnType<typeof newKey>>

/** A stand-in for identity providers: any number of issuers on one loopback server, whose files a test can change. */
export async function startChainingProviders() {
  /** A number is a status. */
  const files = new Map<string, object | number>()
  const asked: string[] = []
  const server = createServer(({ url = '' }, response) => {
    asked.push(url)
    const file = files.get(url) ?? 404
    response.writeHead(typeof file === 'number' ? file : 200).end(JSON.stringify(file))
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`

  async function addIssuer() {
    const [path, key] = [`/${randomUUID()}`, await newKey()]
    const [issuer, metadataPath, keysPath] = [
      origin + path,
      `/.well-known/oauth-authorization-server${path}`,
      `${path}/keys`,
    ]
    files.set(metadataPath, { issuer, jwks_uri: origin + keysPath })
    files.set(keysPath, { keys: [key.jwk] })
    return {
      issuer,
      path,
      metadataPath,
      keysPath,
      key,
      sign: (claims: object, header: object = {}, signer: Key = key) =>
        new SignJWT({ iss: issuer, jti: randomUUID(), ...claims })
          .setProtectedHeader({ alg: 'ES256', kid: signer.kid, ...header })
          .sign(signer.privateKey),
    }
  }

  return { origin, files, asked, addIssuer, close: () => server.close().closeAllConnections() }
}
