"""Self-contained HTML pages. `page` and `svg`, with `base.html` and `page.css`, serve every report."""
