import type { Endpoint } from '../_router/endpoint'

export const agentClientEndpoints: Endpoint[] = []
