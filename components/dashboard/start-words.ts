import type { Start } from '@/lib/licensing/request-outlook'

/** What a lab is told comes after the approval. */
export const START_WORDS: Record<Start, string> = {
  nothing: 'The license starts with nothing to pay first.',
  checkout:
    'You pay the first period by card at the checkout, and the license starts. Later invoices are charged to that card.',
  card: 'The license starts once a card is saved. Nothing is charged now; later invoices are charged to that card.',
  page: 'You pay the first period on AirPay’s page, and the license starts. Each later invoice comes by e-mail, with a link to pay it.',
  covered: 'The license starts with nothing to pay now. Each later invoice comes by e-mail, with a link to pay it.',
  invoice_first: 'You get an invoice to pay by bank transfer. The license starts when it is paid.',
  invoice_after: 'The license starts, and you get an invoice to pay by bank transfer.',
}
