import { findLogo } from '@/lib/licensing/logo'
import type { Context } from '@/lib/platform/context'
import type { Attachment } from '@/lib/platform/mailer'
import { parseQuery } from '@/lib/platform/paging'
import { agreementContent, agreementQuery } from './agreement'
import { creditNoteContent } from './credit-note'
import { renderHtml } from './html'
import { invoiceContent } from './invoice'
import { type DocumentFormat, type DocumentKind, type DocumentName, documentPath } from './links'
import type { Content, Printable } from './model'
import { receiptContent } from './receipt'

/** Each checks its caller: staff, or a member of the lab that the document is for. */
const CONTENTS: Record<DocumentKind, (context: Context, id: string, at?: Date) => Promise<Content>> = {
  invoices: invoiceContent,
  'credit-notes': creditNoteContent,
  receipts: receiptContent,
  agreements: agreementContent,
}

async function loadDocument(context: Context, { kind, id }: DocumentName, input?: unknown): Promise<Printable> {
  const content = await CONTENTS[kind](context, id, parseQuery(agreementQuery, input).at)
  const htmlUrl = `${context.config.portalUrl}${documentPath(kind, id, 'html', kind === 'agreements' ? content.date : undefined)}`
  return { ...content, logo: await findLogo(context), htmlUrl }
}

function fileNameOf({ title, reference }: Content, format: DocumentFormat): string {
  return `${title.toLowerCase()}-${reference}.${format}`.replace(/[^\w.-]/g, '-')
}

export async function documentPdf(context: Context, name: DocumentName, input?: unknown): Promise<Attachment> {
  const document = await loadDocument(context, name, input)
  // A process that is never asked for a PDF need not load pdfkit and its fonts.
  const { renderPdf } = await import('./pdf/render')
  return { fileName: fileNameOf(document, 'pdf'), mediaType: 'application/pdf', bytes: await renderPdf(document) }
}

/** A PDF is a download, and the HTML a page. */
export async function documentResponse(
  context: Context,
  name: DocumentName,
  format: DocumentFormat,
  input?: unknown,
): Promise<Response> {
  if (format === 'pdf') {
    const { fileName, mediaType, bytes } = await documentPdf(context, name, input)
    const disposition = `attachment; filename="${fileName}"`
    return new Response(bytes, {
      headers: { 'content-type': mediaType, 'content-disposition': disposition, 'cache-control': 'no-store' },
    })
  }
  const document = await loadDocument(context, name, input)
  return new Response(renderHtml(document), {
    headers: {
      'content-type': 'text/html; charset=utf-8',
      'content-disposition': `inline; filename="${fileNameOf(document, 'html')}"`,
      'cache-control': 'no-store',
    },
  })
}
