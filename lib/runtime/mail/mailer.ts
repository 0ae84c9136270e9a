import { once } from 'node:events'
import { connect, isIP, type Socket } from 'node:net'
import { createTransport } from 'nodemailer'
import { isLoopback } from '@/lib/platform/addresses'
import { SECOND_MS } from '@/lib/platform/clock'
import type { Config } from '@/lib/platform/config'
import type { Mailer } from '@/lib/platform/mailer'
import type { Outbound } from '@/lib/platform/outbound'

/** For one mail, from connecting to the server's last word. */
export const SEND_LIMIT_MS = 30 * SECOND_MS

/** Null without SMTP_URL. */
export function createMailer(
  { smtpUrl, mailFrom }: Pick<Config, 'smtpUrl' | 'mailFrom'>,
  outbound: Outbound,
  limitMs: number = SEND_LIMIT_MS,
): Mailer | null {
  if (!smtpUrl || !mailFrom) return null
  const url = new URL(smtpUrl)
  const host = url.hostname.replace(/^\[|\]$/g, '')
  const port = Number(url.port || (url.protocol === 'smtps:' ? 465 : 587))
  const secure = url.protocol === 'smtps:' || port === 465
  const auth = url.username
    ? { user: decodeURIComponent(url.username), pass: decodeURIComponent(url.password) }
    : undefined

  return {
    async send({ to, subject, text, attachment }) {
      const deadline = AbortSignal.timeout(limitMs)
      let connection: Socket | undefined
      try {
        connection = await openSocket(await outbound.resolve(host, 'operator'), port, deadline)
        // On this machine there is nobody to hide from, and a local relay seldom has a certificate that checks out.
        const isLocal = isLoopback(connection.remoteAddress ?? '0.0.0.0')
        const encryption = { secure, ignoreTLS: isLocal && !auth, requireTLS: !isLocal && auth !== undefined }
        await createTransport({ host, port, connection, auth, ...encryption }).sendMail({
          from: mailFrom,
          // As an object, so that nothing in it is read as a list of recipients.
          to: { name: '', address: to },
          subject,
          text,
          attachments: attachment && [
            {
              filename: attachment.fileName,
              contentType: attachment.mediaType,
              content: Buffer.from(attachment.bytes),
            },
          ],
          headers: { 'Auto-Submitted': 'auto-generated' },
          xMailer: false,
        })
      } catch (error) {
        throw deadline.aborted ? new Error(`The mail server took over ${limitMs / SECOND_MS} s`) : error
      } finally {
        connection?.destroy()
      }
    },
  }
}

/** We connect ourselves, so that nodemailer makes no look-up of its own. The socket dies at `deadline`. */
async function openSocket(addresses: string[], port: number, deadline: AbortSignal): Promise<Socket> {
  const found = addresses.map((address) => ({ address, family: isIP(address) }))
  const socket = connect({
    host: 'mail-server',
    port,
    signal: deadline,
    autoSelectFamily: true,
    lookup: (_name, _options, done) => setImmediate(() => done(null, found)),
  })
  socket.on('error', () => {})
  await once(socket, 'connect')
  return socket
}
