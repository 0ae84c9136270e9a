import type { Endpoint } from '../_router/endpoint'
import { agentClientEndpoints } from './agent-clients'
import { agentLinkEndpoints } from './agent-links'
import { airPayEndpoints } from './airpay'
import { billingEndpoints } from './billing'
import { bulkEndpoints } from './bulk'
import { checkoutEndpoints } from './checkouts'
import { compEndpoints } from './comp'
import { contractEndpoints } from './contracts'
import { crawlerEndpoints } from './crawlers'
import { customerEndpoints } from './customers'
import { discountEndpoints } from './discounts'
import { documentEndpoints } from './documents'
import { evidenceEndpoints } from './evidence'
import { importEndpoints } from './imports'
import { invoiceEndpoints } from './invoices'
import { keyEndpoints } from './keys'
import { licenseEndpoints } from './licenses'
import { loyaltyEndpoints } from './loyalty'
import { misuseEndpoints } from './misuse'
import { olpEndpoints } from './olp'
import { orderEndpoints } from './orders'
import { peopleEndpoints } from './people'
import { planChangeEndpoints } from './plan-changes'
import { planEndpoints } from './plans'
import { platformEndpoints } from './platforms'
import { policyEndpoints } from './policies'
import { postEndpoints } from './posts'
import { privacyEndpoints } from './privacy'
import { publisherEndpoints } from './publisher'
import { replayEndpoints } from './replays'
import { reportEndpoints } from './reports'
import { revenueEndpoints } from './revenue'
import { setupCheckEndpoints } from './setup-check'
import { signatureEndpoints } from './signatures'
import { siteEndpoints } from './sites'
import { stripeEndpoints } from './stripe'
import { subscriberEndpoints } from './subscribers'
import { systemEndpoints } from './system'
import { termsEndpoints } from './terms'
import { tokenEndpoints } from './tokens'
import { twoStepEndpoints } from './two-step'
import { verificationEndpoints } from './verification'
import { watermarkEndpoints } from './watermarks'

export const AREAS: Record<string, Endpoint[]> = {
  Publisher: publisherEndpoints,
  Sites: siteEndpoints,
  Plans: planEndpoints,
  Customers: customerEndpoints,
  Licenses: licenseEndpoints,
  'Plan changes': planChangeEndpoints,
  Keys: keyEndpoints,
  'License tokens': olpEndpoints,
  'Signing keys': signatureEndpoints,
  'Linked agents': agentLinkEndpoints,
  'Agent clients': agentClientEndpoints,
  'UCP platforms': platformEndpoints,
  Checkouts: checkoutEndpoints,
  Orders: orderEndpoints,
  'Outside memberships': subscriberEndpoints,
  Posts: postEndpoints,
  Imports: importEndpoints,
  'Collections and reported uses': compEndpoints,
  'Bulk delivery': bulkEndpoints,
  'Published terms': termsEndpoints,
  'Set-up check': setupCheckEndpoints,
  Watermarks: watermarkEndpoints,
  Billing: billingEndpoints,
  'Invoices and payments': invoiceEndpoints,
  Documents: documentEndpoints,
  Stripe: stripeEndpoints,
  AirPay: airPayEndpoints,
  Discounts: discountEndpoints,
  Loyalty: loyaltyEndpoints,
  Contracts: contractEndpoints,
  Revenue: revenueEndpoints,
  Crawlers: crawlerEndpoints,
  Policies: policyEndpoints,
  Verification: verificationEndpoints,
  'Log replay': replayEndpoints,
  'Receipts and statements': evidenceEndpoints,
  Privacy: privacyEndpoints,
  Misuse: misuseEndpoints,
  People: peopleEndpoints,
  'Two-step sign-in': twoStepEndpoints,
  'API tokens': tokenEndpoints,
  Reports: reportEndpoints,
  System: systemEndpoints,
}

export const ENDPOINTS = Object.values(AREAS).flat()
