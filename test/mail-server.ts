import { once } from 'node:events'
import type { AddressInfo } from 'node:net'
import { buffer } from 'node:stream/consumers'
import PostalMime from 'postal-mime'
import { SMTPServer } from 'smtp-server'
import { waitFor } from './wait'

export interface ReceivedMail {
  /** From the envelope. */
  to: string[]
  from: string
  subject: string
  text: string
  links: string[]
  attachments: { fileName: string | null; mediaType: string; bytes: Uint8Array }[]
  raw: string
}

export interface MailServer {
  /** For SMTP_URL. */
  url: string
  mails: ReceivedMail[]
  /** While set, every mail is turned away with this text and a 451. */
  refusal: string | null
  /** The oldest mail to this address, with such a subject, that an earlier call has not given. Waits for it. */
  take(to: string, subject?: RegExp): Promise<ReceivedMail>
  close(): Promise<void>
}

/** An SMTP server on loopback that keeps what it gets. With a `login`, it takes mail from nobody else. */
export async function startMailServer(login?: { user: string; password: string }): Promise<MailServer> {
  const taken = new Set<ReceivedMail>()
  const smtp = new SMTPServer({
    authOptional: !login,
    allowInsecureAuth: true,
    disabledCommands: ['STARTTLS'],
    disableReverseLookup: true,
    closeTimeout: 100,
    onAuth({ username, password }, _session, done) {
      if (username === login?.user && password === login?.password) done(null, { user: username })
      else done(new Error('Wrong user or password'))
    },
    onData(stream, { envelope }, done) {
      buffer(stream)
        .then(async (raw) => {
          if (server.refusal) throw Object.assign(new Error(server.refusal), { responseCode: 451 })
          const { from, subject = '', text = '', ...parsed } = await PostalMime.parse(raw)
          const to = envelope.rcptTo.map(({ address }) => address)
          const links = text.match(/https?:\/\/\S+/g) ?? []
          const attachments = parsed.attachments.map(({ filename, mimeType, content }) => ({
            fileName: filename,
            mediaType: mimeType,
            bytes: new Uint8Array(content as ArrayBuffer),
          }))
          server.mails.push({ to, from: from?.address ?? '', subject, text, links, attachments, raw: raw.toString() })
        })
        .then(() => done(), done)
    },
  })
  smtp.on('error', () => {})
  await once(smtp.listen(0, '127.0.0.1'), 'listening')

  const credentials = login ? `${encodeURIComponent(login.user)}:${encodeURIComponent(login.password)}@` : ''
  const server: MailServer = {
    url: `smtp://${credentials}127.0.0.1:${(smtp.server.address() as AddressInfo).port}`,
    mails: [],
    refusal: null,
    async take(to, subject = /^/) {
      const isWanted = (mail: ReceivedMail) => !taken.has(mail) && mail.to.includes(to) && subject.test(mail.subject)
      const mail = await waitFor(`a mail to ${to} like ${subject}`, () => server.mails.find(isWanted), 20_000)
      taken.add(mail)
      return mail
    },
    close: () => new Promise((resolve) => smtp.close(resolve)),
  }
  return server
}
