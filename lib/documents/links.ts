export const DOCUMENT_KINDS = ['invoices', 'credit-notes', 'receipts', 'agreements'] as const
export type DocumentKind = (typeof DOCUMENT_KINDS)[number]

export const DOCUMENT_FORMATS = ['pdf', 'html'] as const
export type DocumentFormat = (typeof DOCUMENT_FORMATS)[number]

export interface DocumentName {
  kind: DocumentKind
  /** A receipt has its payment's id, and an agreement its license's. */
  id: string
}

const ATTACHED_KINDS = new Map<string, DocumentKind>([
  ['invoice', 'invoices'],
  ['credit_note', 'credit-notes'],
  ['receipt', 'receipts'],
])

export function documentPath(kind: DocumentKind, id: string, format: DocumentFormat, at?: Date): string {
  return `/documents/${kind}/${id}/${format}${at ? `?at=${at.toISOString()}` : ''}`
}

/** The document that a notice's `attachment`, such as `invoice:inv_…`, names. */
export function attachedDocument(attachment: string | null): DocumentName | null {
  const [, noun = '', id = ''] = /^(\w+):(\w+)$/.exec(attachment ?? '') ?? []
  const kind = ATTACHED_KINDS.get(noun)
  return kind ? { kind, id } : null
}
