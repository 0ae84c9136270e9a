import type { BindingView } from './schemas'

// Shell commands that a lab pastes. What comes from a user is always one quoted argument.

export const KEY_FILE = 'signing-key.pem'

export interface Command {
  tool: 'Node' | 'OpenSSL'
  code: string
}

function quoted(text: string): string {
  return `'${text.replaceAll("'", String.raw`'\''`)}'`
}

/** `script` has no single quote. */
function node(script: string, ...values: string[]): string {
  return [`node -e '\n${script}\n'`, ...values.map(quoted)].join(' ')
}

const LOAD_KEY = `const key = crypto.createPrivateKey(fs.readFileSync("${KEY_FILE}"))
const isRsa = key.asymmetricKeyType !== "ed25519"
const sign = (text) => crypto.sign(isRsa ? "sha512" : null, Buffer.from(text),
  isRsa ? { key, padding: crypto.constants.RSA_PKCS1_PSS_PADDING, saltLength: 64 } : key).toString("base64")`

/** In a block, because `node -e` already has a global of this name. */
function withCrypto(script: string): string {
  return `{ const crypto = require("node:crypto"), fs = require("node:fs")\n${script} }`
}

/** They print the public half, and never overwrite a key that is there. */
export function newKeyCommands(): Command[] {
  const script = `if (!fs.existsSync("${KEY_FILE}")) fs.writeFileSync("${KEY_FILE}",
  crypto.generateKeyPairSync("ed25519").privateKey.export({ type: "pkcs8", format: "pem" }), { mode: 0o600 })
console.log(crypto.createPublicKey(fs.readFileSync("${KEY_FILE}")).export({ type: "spki", format: "pem" }))`
  const openssl = `test -e ${KEY_FILE} || openssl genpkey -algorithm ed25519 -out ${KEY_FILE}
openssl pkey -in ${KEY_FILE} -pubout`
  return [
    { tool: 'OpenSSL', code: openssl },
    { tool: 'Node', code: node(withCrypto(script)) },
  ]
}

/** They print the signature that proves a pending binding. */
export function proofCommands(challenge: string, algorithm: BindingView['algorithm']): Command[] {
  const signing =
    algorithm === 'rsa-pss-sha512'
      ? `dgst -sha512 -sigopt rsa_padding_mode:pss -sigopt rsa_pss_saltlen:64 -sign ${KEY_FILE}`
      : `pkeyutl -sign -rawin -inkey ${KEY_FILE} -in`
  const openssl = `printf %s ${quoted(challenge)} > wayleave-challenge.txt
openssl ${signing} wayleave-challenge.txt | openssl base64`
  return [
    { tool: 'OpenSSL', code: openssl },
    { tool: 'Node', code: node(withCrypto(`${LOAD_KEY}\nconsole.log(sign(process.argv[1]))`), challenge) },
  ]
}

/** Fetches `url` with a signature, and prints the answer. */
export function requestCommand(url: string, directory: string | null): string {
  const script = `${LOAD_KEY}
const { crv, e, kty, n, x } = key.export({ format: "jwk" })
const keyid = crypto.createHash("sha256").update(JSON.stringify({ crv, e, kty, n, x })).digest("base64url")
const url = new URL(process.argv[1]), agent = process.argv[2], now = Math.floor(Date.now() / 1000)
const covered = [[\`"@authority"\`, url.host], [\`"@method"\`, "GET"], [\`"@path"\`, url.pathname]]
if (agent) covered.push([\`"signature-agent";key="sig1"\`, \`"\${agent}"\`])
const input = \`(\${covered.map(([name]) => name).join(" ")});created=\${now};expires=\${now + 60}\` +
  \`;nonce="\${crypto.randomUUID()}";keyid="\${keyid}";tag="web-bot-auth"\`
const base = [...covered, [\`"@signature-params"\`, input]].map((line) => line.join(": ")).join("\\n")
const headers = { "Signature-Input": \`sig1=\${input}\`, Signature: \`sig1=:\${sign(base)}:\` }
if (agent) headers["Signature-Agent"] = \`sig1="\${agent}"\`
fetch(url, { headers, redirect: "manual" }).then(async (answer) => console.log(answer.status, await answer.text()))`
  return node(withCrypto(script), url, ...(directory ? [directory] : []))
}
