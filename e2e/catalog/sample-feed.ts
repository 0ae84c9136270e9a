const TOPICS = {
  'spring-tides': 'Why spring tides run higher',
  'harbour-dredging': 'Dredging the inner harbour',
  'lighthouse-lenses': 'How lighthouse lenses bend light',
}

function itemOf([slug, title]: [string, string], index: number): string {
  const paragraph = (number: number) =>
    `<p>This is paragraph ${number} of a sample post. ${'It stands in for paid reporting, and says nothing. '.repeat(4)}</p>`
  const body = Array.from({ length: 12 }, (_, place) => paragraph(place + 1)).join('')
  return `<item>
    <title>${title}</title>
    <link>https://story.example/posts/${slug}</link>
    <pubDate>${new Date(Date.UTC(2026, 0, index + 1)).toUTCString()}</pubDate>
    <content:encoded><![CDATA[${body}]]></content:encoded>
  </item>`
}

export const SAMPLE_FEED = {
  word: 'dredging',
  bytes: Buffer.from(`<?xml version="1.0" encoding="UTF-8"?>
<rss version="2.0" xmlns:content="http://purl.org/rss/1.0/modules/content/"><channel>
  <title>Sample data</title><link>https://story.example/</link><description>Sample data</description>
  ${Object.entries(TOPICS).map(itemOf).join('\n')}
</channel></rss>`),
}
