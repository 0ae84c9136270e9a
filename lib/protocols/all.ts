import type { OpenProtocol } from '@/lib/gate/protocol'
import { openMarkdown } from './markdown/protocol'
import { openAgentTokens } from './oauth/protocol'
import { openCap } from './olp/cap'
import { openEncryption } from './olp/encryption'
import { openPayPerCrawl } from './pay-per-crawl/protocol'
import { openTerms } from './terms/protocol'
import { openUcapDiscovery } from './ucap/discovery/protocol'
import { openWebBotAuth } from './web-bot-auth/protocol'

/** In this order: a token counts before a signature, and an answer is priced, then converted, then encrypted. */
export const PROTOCOLS: readonly OpenProtocol[] = [
  openCap,
  openAgentTokens,
  openWebBotAuth,
  openPayPerCrawl,
  openTerms,
  openUcapDiscovery,
  openMarkdown,
  openEncryption,
]
