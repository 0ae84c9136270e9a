import type { Endpoint } from '../_router/endpoint'

export const compEndpoints: Endpoint[] = []
