import type { Use } from '@/lib/licensing/entitlement'

// CoMP's integers.

export const SCOPES = { corpus: 0, section: 1, dates: 2, genre: 3, topic: 4, curated: 5, other: 6 } as const
export const CONTENT_TYPES = { text: 0, video: 1, image: 2, audio: 3 } as const
export const ALL_CONTENT_TYPES = 4
export const SOURCE_TYPES = { human: 0, ai: 1, mixed: 2 } as const
export const PRICE_TYPES = { perUse: 0, flat: 3, other: 5 } as const
export const AUTH = { none: 0, api_key: 1, agent: 2, license_token: 2, signature: 4 } as const
export const ENDPOINT_TYPES = { html: 0, api: 2, mcp: 3 } as const
export const USE_BY_OWN_LICENSE = 5
export const CONTENT_TAXONOMY_3_1 = 9
export const PUBLISHED_BEFORE = 1

export const FUNCTIONS: readonly Use[] = ['all', 'ai-all', 'ai-train', 'ai-input', 'ai-index', 'search']

/** Training, RAG, grounding, an agent's viewing and its actions, and other: the use that each needs. */
export const SUB_FUNCTIONS: readonly (Use | null)[] = ['ai-train', 'ai-input', 'ai-input', 'ai-input', 'ai-input', null]
export const SUB_FUNCTIONS_OF_AGENTS = [3, 4]
