/** Plain text only, so that nothing a user typed can become markup. */
export interface Mail {
  to: string
  subject: string
  text: string
}

export interface Mailer {
  /** Hands the mail to the SMTP server now, storing nothing: the way for links that sign someone in. */
  send(mail: Mail): Promise<void>
}
