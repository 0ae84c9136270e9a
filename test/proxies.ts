import { once } from 'node:events'
import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import type { IncomingMessage } from 'node:http'
import { request } from 'node:https'
import { connect } from 'node:net'
import { delimiter, join } from 'node:path'
import { Readable } from 'node:stream'
import { generate } from 'selfsigned'
import { PACKAGE_ROOT } from '@/lib/runtime/package-root'
import { freePort } from '@/lib/runtime/ports'
import { runCommand } from './command'
import type { SendOptions } from './http'
import { makeTempDir, removeDir } from './temp-dir'
import { waitFor } from './wait'

export type Server = 'nginx' | 'caddy'
export type Proxy = Awaited<ReturnType<typeof run>>

export const SITE_NAME = 'quay.localhost'
export const PORTAL_NAME = 'portal.localhost'
/** On loopback, and unlike the proxy not trusted. */
export const CLIENT_ADDRESS = '127.0.0.2'

function programOf(server: Server) {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin']
  return folders.map((folder) => join(folder, server)).find((file) => existsSync(file))
}

/** For `skipIf`. In CI nothing is skipped, so there the tests fail. */
export function isMissing(server: Server) {
  if (programOf(server) || process.env.CI) return false
  process.stderr.write(`${server} is not installed, so the tests that run it are skipped.\n`)
  return true
}

/** One self-signed certificate for both names, as files in `dir`. */
export async function makeCertificate(dir: string) {
  const altNames = [SITE_NAME, PORTAL_NAME].map((value) => ({ type: 2 as const, value }))
  const pems = await generate([{ name: 'commonName', value: SITE_NAME }], {
    keyType: 'ec',
    algorithm: 'sha256',
    extensions: [{ name: 'subjectAltName', altNames }],
  })
  const [certFile, keyFile] = [join(dir, 'fullchain.pem'), join(dir, 'privkey.pem')]
  writeFileSync(certFile, pems.cert)
  writeFileSync(keyFile, pems.private)
  return { certFile, keyFile, pem: pems.cert }
}

export interface Addresses {
  /** The proxy's own, for HTTPS. */
  port: number
  gatewayPort: number
  portalPort: number
  originPort: number
  certificate: Awaited<ReturnType<typeof makeCertificate>>
}

/** Replaces text that must be there, so that no test can go on with a file that it failed to change. */
export function replaced(text: string, old: string | RegExp, fresh: string) {
  const changed = text.replace(old, () => fresh)
  if (changed === text) throw new Error(`The configuration has no ${old}.`)
  return changed
}

/** Runs files of deploy/ with only their addresses, ports and certificates changed, and then whatever `edit` does. */
export async function startShipped(server: Server, names: string[], at: Addresses, edit = (text: string) => text) {
  const [plainPort, { certFile, keyFile }] = [await freePort(), at.certificate]
  const upstreams = { 8080: at.gatewayPort, 3000: at.portalPort, 8000: at.originPort }
  const suffix = server === 'caddy' ? `:${at.port}` : ''
  const text = names
    .map((name) =>
      readFileSync(join(PACKAGE_ROOT, 'deploy', server, `${name}.${server === 'caddy' ? 'caddy' : 'conf'}`)),
    )
    .join('\n')
    .replace(/127\.0\.0\.1:(8080|3000|8000)\b/g, (_, port: '8080') => `127.0.0.1:${upstreams[port]}`)
    .replace(/\/etc\/ssl\/\S+\/fullchain\.pem/g, certFile)
    .replace(/\/etc\/ssl\/\S+\/privkey\.pem/g, keyFile)
    .replaceAll('# tls /', 'tls /')
    .replaceAll('www.example.com', SITE_NAME + suffix)
    .replaceAll('licensing.example.com', PORTAL_NAME + suffix)
    .replace(/listen \[::\].*/g, '')
    .replaceAll('listen 80;', `listen 127.0.0.1:${plainPort};`)
    .replaceAll('listen 443', `listen 127.0.0.1:${at.port}`)
  return server === 'caddy' ? startCaddy(at.port, edit(text)) : startNginx(at.port, edit(text))
}

/** The block that docs/proxies.md gives for a configuration of one's own. */
export function documentedLines(server: Server) {
  const page = readFileSync(join(PACKAGE_ROOT, 'docs/proxies.md'), 'utf8')
  return page.split(`\`\`\`${server}\n`)[1]!.split('```')[0]!
}

/** `text` goes in the http block, where `$DIR` is a folder of its own. As in Debian's nginx.conf, gzip is on. */
export function startNginx(port: number, text: string) {
  const dir = makeTempDir()
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (kind) => `${kind}_temp_path ${dir}/${kind};`,
  )
  // Root's workers would run as nobody, who cannot enter the folder.
  const user = process.getuid?.() === 0 ? 'user root;' : ''
  const http = `access_log off; gzip on; ${temporary.join(' ')}\n${text.replaceAll('$DIR', dir)}`
  writeFileSync(
    join(dir, 'nginx.conf'),
    `${user} daemon off; pid nginx.pid; error_log stderr warn; events {} http { ${http}\n}`,
  )
  return run('nginx', ['-p', dir, '-c', 'nginx.conf', '-e', 'stderr'], dir, port)
}

/** With no admin endpoint, and nothing that would call out or touch the machine's trust store. */
export function startCaddy(port: number, text: string) {
  const dir = makeTempDir()
  const options = ['admin off', 'auto_https off', 'skip_install_trust', 'ocsp_stapling off', 'default_bind 127.0.0.1']
  const global = [...options, 'grace_period 1s', 'servers {', 'protocols h1 h2', '}'].join('\n')
  writeFileSync(join(dir, 'site.caddy'), text)
  writeFileSync(join(dir, 'Caddyfile'), `{\n${global}\n}\nimport site.caddy\n`)
  return run('caddy', ['run', '--config', 'Caddyfile'], dir, port)
}

async function run(server: Server, args: string[], dir: string, port: number) {
  const program = programOf(server)
  if (!program) throw new Error(`${server} is not installed, and CI must run it.`)
  const home = { HOME: dir, XDG_DATA_HOME: dir, XDG_CONFIG_HOME: dir }
  const command = runCommand([program, ...args], home, dir)
  await waitFor(`${server} to listen`, async () => {
    if (command.hasEnded()) throw new Error(`${server} did not start:\n${command.output()}`)
    const socket = connect(port, '127.0.0.1')
    return once(socket, 'connect').then(
      () => socket.destroy(),
      () => false,
    )
  })
  return {
    dir,
    pid: command.pid,
    output: () => command.output(),
    async close() {
      await command.stop()
      removeDir(dir)
    },
  }
}

export function tlsOptionsOf({ port, certificate }: Pick<Addresses, 'port' | 'certificate'>, name = SITE_NAME) {
  return { host: '127.0.0.1', port, servername: name, ca: certificate.pem, localAddress: CLIENT_ADDRESS }
}

/** `open`, over TLS and from CLIENT_ADDRESS. */
export function openTls(
  at: Addresses,
  target: string,
  { body, headers, ...options }: SendOptions = {},
  name = SITE_NAME,
) {
  const sent = { host: `${name}:${at.port}`, ...headers }
  return new Promise<IncomingMessage>((resolve, reject) => {
    const signal = AbortSignal.timeout(60_000)
    const sending = request({
      ...tlsOptionsOf(at, name),
      path: target,
      agent: false,
      signal,
      headers: sent,
      ...options,
    })
    sending.on('response', resolve).on('error', reject)
    if (body instanceof Readable) body.pipe(sending)
    else sending.end(body)
  })
}
