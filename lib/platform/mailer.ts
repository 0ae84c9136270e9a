export interface Attachment {
  fileName: string
  mediaType: string
  bytes: Uint8Array<ArrayBuffer>
}

/** Plain text only, so that nothing a user typed can become markup. */
export interface Mail {
  to: string
  subject: string
  text: string
  attachment?: Attachment
}

export interface Mailer {
  /** Hands the mail to the SMTP server now, storing nothing: the way for links that sign someone in. */
  send(mail: Mail): Promise<void>
}
